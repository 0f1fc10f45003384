// Package decompose cuts a two-stage problem into a first stage and the blocks that an oracle prices.
//
// A component is a set of second-stage columns and rows that shares no row with the rest, in any scenario. A
// subproblem is one component under one outcome of the factors that touch it. A [Family] is a set of subproblems with
// one pattern, stored as differences from a core and listed by index. A block is a run of consecutive subproblems: its
// weight is their total probability, and its cost their probability-weighted mean, or 0 when the weight is 0.
//
// [Split] makes a [Plan], which the master reads, and the plan deals its blocks into self-contained [Shard]s, which
// package recourse prices. Everything here is minimised.
package decompose
