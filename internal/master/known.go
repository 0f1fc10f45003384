package master

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// knownSolution is a feasible point that no cut may remove and no bound may pass.
type knownSolution struct {
	z     []float64 // x, then the blocks' true costs
	value float64
}

// priceKnown prices Options.Known without letting the search learn from it.
func (s *solver) priceKnown(ctx context.Context) error {
	x := s.options.Known
	if x == nil {
		return nil
	}
	infeasible := &model.InputError{Message: "the debug solution is not feasible; check it with sunder evaluate"}
	if !s.whole(x) || !s.satisfiesRows(x) || !contains(s.lower, s.upper, x) {
		return infeasible
	}
	answers, err := s.Separate(ctx, []oracle.Point{{X: x}})
	if err != nil {
		return err
	}
	known := &knownSolution{z: slices.Clone(x), value: s.firstStageCost(x)}
	for block, v := range answers[0].Values {
		if math.IsInf(v.Cost, 1) {
			return infeasible
		}
		known.z = append(known.z, v.Cost)
		known.value += s.problem.Weights[block] * v.Cost
	}
	s.known = known
	return nil
}

func (s *solver) checkCut(c *cut) {
	if s.known == nil || s.fault != nil || c.region != nil && !slices.Equal(clipped(s.known.z, c.region), s.known.z) {
		return
	}
	if excess := c.Excess(s.known.z); excess > tolerance.Feasibility {
		s.fault = fmt.Errorf("a %v cut removes the debug solution by %g, in round %d at node %d",
			c.family, excess, s.state.Rounds, s.state.Nodes)
	}
}

// checkBound verifies the claim that no solution within the given bounds costs less than bound. Every pruning and
// every fixing is such a claim.
func (s *solver) checkBound(bound float64, lower, upper []float64) {
	if s.known == nil || s.fault != nil || !contains(lower, upper, s.known.z) {
		return
	}
	if bound > s.known.value+tolerance.Feasibility*max(1, math.Abs(s.known.value)) {
		s.fault = fmt.Errorf("a bound of %.10g excludes the debug solution, which costs %.10g, in round %d at node %d",
			bound, s.known.value, s.state.Rounds, s.state.Nodes)
	}
}

func contains(lower, upper, x []float64) bool {
	for j := range lower {
		margin := tolerance.Feasibility * max(1, math.Abs(x[j]))
		if x[j] < lower[j]-margin || x[j] > upper[j]+margin {
			return false
		}
	}
	return true
}

// clipped returns the point of a region that is nearest to z.
func clipped(z []float64, r *region) []float64 {
	z = slices.Clone(z)
	for j := range r.lower {
		z[j] = min(max(z[j], r.lower[j]), r.upper[j])
	}
	return z
}
