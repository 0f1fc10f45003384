package master

// Coefficient tightening. Write a block's cut as t + Σ a_j x_j ≥ b, let t ≥ floor, and let m be the least value of the
// left side over the bounds. An integer column that moves one step off the bound where it attains m adds |a_j|. If
// that exceeds b − m the cut is slack from there on, so |a_j| can shrink to b − m, pivoting on that bound, without
// losing any whole point. Cuts with big-M slopes gain the most.

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

// tighten applies coefficient tightening to a block's cut, and reports whether it changed. A feasibility cut has
// no t, so its floor is 0.
func (s *solver) tighten(c *cut) bool {
	if len(s.integers) == 0 {
		return false
	}
	lower, upper := s.problem.First.Lower, s.problem.First.Upper
	index, value, reach := c.Index, c.Value, c.Lower
	if c.boundsBlock() {
		index, value = c.slopes()
		reach -= s.relaxation.floor[c.block]
	}
	size := math.Abs(c.Lower)
	for k, j := range index {
		least := min(value[k]*lower[j], value[k]*upper[j])
		reach, size = reach-least, size+math.Abs(least)
	}
	if !(reach > 1e-6*size) || math.IsInf(reach, 1) {
		return false
	}
	changed := false
	for k, j := range index {
		if !s.problem.First.Integer[j] || math.Abs(value[k]) <= reach*(1+1e-6) {
			continue
		}
		pivot := lower[j]
		if value[k] < 0 {
			pivot = upper[j]
		}
		shrunk := math.Copysign(reach, value[k])
		c.Lower += (shrunk - value[k]) * pivot
		value[k], changed = shrunk, true
	}
	return changed
}

// leastEstimate is the least t that a cut which bounds a block allows anywhere within the bounds.
func (s *solver) leastEstimate(c *cut) float64 {
	lower, upper := s.problem.First.Lower, s.problem.First.Upper
	index, value := c.slopes()
	least := c.Lower
	for k, j := range index {
		least -= max(value[k]*lower[j], value[k]*upper[j])
	}
	return least
}

// findFloors prices the two extreme corners of the bounds. A cost that is monotone in x is least at one of them, so the
// cut there gives its exact floor.
func (s *solver) findFloors(ctx context.Context) error {
	for _, corner := range [][]float64{s.upper, s.lower} {
		if slices.ContainsFunc(corner, func(v float64) bool { return math.IsInf(v, 0) }) {
			continue
		}
		if _, err := s.price(ctx, oracle.Point{X: corner}); err != nil {
			return err
		}
	}
	return nil
}
