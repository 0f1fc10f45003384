// Package model holds a two-stage problem as data, without I/O.
//
// A [Problem] is a core linear program whose columns belong to the first or the second stage, and a distribution
// stored as differences from that core. Its objective is
//
//	Constant + Σ first-stage costs + Σ over scenarios of probability × the scenario's optimal second-stage cost.
//
// Probabilities are used as written. Where a scenario changes the constant or a first-stage cost, its difference from
// the core counts with the scenario's probability. A scenario of probability 0 costs nothing but must be feasible.
package model
