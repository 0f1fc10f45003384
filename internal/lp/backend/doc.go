// Package backend owns the names of the LP back ends. Every one that it opens is checked.
package backend
