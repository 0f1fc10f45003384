// Package program holds one stage of a problem, under one scenario, as a deterministic program: columns, rows, convex
// curves, disjunctions and logic. A [Template] makes them from a model. Everything here is minimised.
package program
