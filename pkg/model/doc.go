// Package model holds a two-stage problem as data, without I/O.
//
// A [Problem] is a core linear program whose columns belong to the first or the second stage, and a distribution
// stored as differences from that core. Its objective is
//
//	Constant + Σ first-stage costs + Σ over scenarios of probability × the scenario's optimal second-stage cost.
//
// [Disjunction], [Proposition] and [Function] add what is not linear. A [Risk] takes the place of the expectation, and
// an [Uncertainty] that of the distribution.
//
// Probabilities are used as written. Where a scenario changes the constant or a first-stage cost, its difference from
// the core counts with the scenario's probability. A scenario of probability 0 costs nothing but must be feasible.
//
// Beyond that core, a [Disjunction] makes rows conditional, a [Proposition] ties binary columns together, and a
// [Function] adds a convex term to a row or to the objective, or makes a row hold over a continuum. A [Risk] replaces
// the expectation by the worst over a set of distributions, and an [Uncertainty] replaces the scenarios by a polytope.
package model
