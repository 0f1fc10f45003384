// Package subproblem prices scenarios whose second stage has integers, disjunctions or curves: one block for each.
//
// A block answers each query of package oracle in a file of that name. It keeps its LP, with the cuts found so far,
// from one point to the next, and remembers exact costs by the first stage. No choice depends on time, so a shard
// gives the same answers to the same sequence of calls.
package subproblem
