// Package oracle is the seam between the master and whatever prices the second stage.
//
// The master solves min cᵀx + Σ w_j t_j subject to t_j ≥ f_j(x), where f_j is the convex cost of block j: a scenario,
// a customer, or a weighted mean of several. It learns each f_j from an [Oracle], through cuts. Costs are always
// minimised here; a maximum is negated before it reaches the seam.
package oracle
