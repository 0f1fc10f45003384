// Package mps owns the MPS format, free and fixed, and the card layout that the other SMPS files share with it.
package mps
