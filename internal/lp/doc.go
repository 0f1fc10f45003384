// Package lp owns the interface to linear and mixed-integer solvers. Everything is minimised, and an absent bound is
// an IEEE infinity.
//
// The packages clp and highs implement it and hold the only foreign calls. Package checked wraps either so that every
// answer comes with a verified certificate, and package backend picks one by name; the rest of Sunder uses only those.
package lp
