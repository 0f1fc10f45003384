package cglp

import "github.com/sunder-opt/sunder/pkg/oracle"

// Row is Lower ≤ Σ Value[k]·z[Index[k]] ≤ Upper, with no index twice, where z is x followed by one t for each block.
// An absent side is infinite.
type Row struct {
	Index        []int32
	Value        []float64
	Lower, Upper float64
}

// Master is the first stage, as it holds at every node.
type Master struct {
	// Lower and Upper bound each column of x, and may be infinite.
	Lower, Upper []float64
	Integer      []bool
	Rows         []Row
	// Weights has each block's weight in the objective.
	Weights []float64
}

// Split is the disjunction Σ Value[k]·x[Index[k]] ≤ Floor or ≥ Floor+1. Its numbers are whole, and its columns integer.
type Split struct {
	Index []int32
	Value []float64
	Floor float64
}

// Request is a point to separate.
type Request struct {
	X, T []float64
	// Lower and Upper are the node's bounds on x, and nil at the root.
	Lower, Upper []float64
	// Split, if nil, is chosen by Options.Rule.
	Split *Split
	// Seeds are cuts that hold at every node: best those that are tight at the point, with at least one for each t.
	// The separator's own cuts are passed over, since Options.Accumulate governs them. No slice is kept.
	Seeds []Row
}

// Result is the end of a separation. Its slices belong to the caller.
type Result struct {
	// Cut holds at every node and has a Lower side only. It is nil if the point was not separated.
	Cut *Row
	// Distance is the DCGLP's last value: how far the point is from the hull of what is known of the two sides, with
	// t scaled. It is +Inf if both sides are empty once the columns to be lifted are fixed.
	Distance float64
	// Infeasible says that both sides are proven empty under the node's bounds.
	Infeasible bool
	// ByProducts are Benders cuts found on the way, the most violated at the point first.
	ByProducts []oracle.Cut
	// Rounds counts the calls to the oracle.
	Rounds int
}
