package saddle

import (
	"context"
	"iter"
)

// Set is an ambiguity set with its dual form. One goroutine uses it at a time.
type Set interface {
	Form() Form
	// Solve finds the worst distribution and the best multipliers. The point lasts until the next call.
	Solve(ctx context.Context, costs []float64) (*Point, error)
}

// Form is the shape of a set's dual.
type Form struct {
	// Lower has each multiplier's lower bound: 0 or -Inf.
	Lower []float64
	// Peak is the weight of the maximum. Scenario i's own term weighs 1 − Peak times its nominal probability.
	Peak float64
	// Slopes writes a_j. It is nil where that is 0.
	Slopes func(j int, into []float64)
	// Pieces lists the linear functions of which h_i is the greatest, and Count counts them over all i. Count is +Inf
	// where there is a continuum.
	Pieces func(i int) iter.Seq[Move]
	Count  float64
}

// Move is the linear function Mass·v[To] + Slopes·u, a part of the term of the scenario From.
type Move struct {
	From, To int32
	Mass     float64
	Slopes   [2]float64
}

// Point is a saddle point. Where the risk is infinite, it has only P and Risk.
type Point struct {
	P           []float64
	Risk        float64
	Multipliers []float64
	// Moves ascend by From. Those from one scenario sum to a minorant of its term.
	Moves []Move
	// Peaks lists the scenarios that attain the maximum, then some that come close. With the moves, they make a
	// minorant of ρ that is tight at the costs whatever the multipliers are.
	Peaks []int32
}
