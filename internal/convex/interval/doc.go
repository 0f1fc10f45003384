// Package interval encloses the values of a formula over a box. It rounds to nearest, so that a point stays a point;
// the callers' tolerances are far wider than the rounding.
package interval
