package master

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

// AddMultipliers appends columns with the given lower bounds that only the oracle's cuts mention. The blocks' weighted
// values do not depend on them, so they are neither stabilised nor part of a solution.
func (p *Problem) AddMultipliers(lower []float64) {
	first, count := &p.First, len(lower)
	first.Cost, first.Lower = slices.Concat(first.Cost, make([]float64, count)), slices.Concat(first.Lower, lower)
	first.Upper = slices.Concat(first.Upper, slices.Repeat([]float64{math.Inf(1)}, count))
	first.Integer, p.Names = slices.Concat(first.Integer, make([]bool, count)), slices.Clip(p.Names)
	for k := range count {
		p.Names = append(p.Names, fmt.Sprintf("multiplier %d of the ambiguity set", k+1))
	}
	p.Multipliers += count
}

// decisions leaves out of x the multipliers.
func (s *solver) decisions(x []float64) []float64 { return x[:len(x)-s.problem.Multipliers] }

// multipliersExplain reports whether the objective's rate along a direction may be mere rounding in the multipliers'
// terms, which cancel.
func (s *solver) multipliersExplain(direction []float64, rate float64) bool {
	decisions := s.decisions(direction)
	size := floats.Norm(direction[len(decisions):], math.Inf(1))
	return min(-rate, floats.Norm(decisions, math.Inf(1))) <= tolerance.Cancellation*size
}
