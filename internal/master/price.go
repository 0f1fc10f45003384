package master

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

// pricing is what the oracle said about one point.
type pricing struct {
	// value is the objective at the point, or its rate along a ray; +Inf if a block is infeasible or gave only a bound.
	value float64
	// cuts are in the pool, but perhaps not in the LP.
	cuts []*cut
}

// price asks the oracle about one point, pools its cuts, and offers it as an incumbent.
func (s *solver) price(ctx context.Context, point oracle.Point) (pricing, error) {
	if s.options.CorePoints && !point.Ray {
		point.Core = s.moveCore(point.X)
	}
	answers, err := s.Separate(ctx, []oracle.Point{point})
	if err != nil {
		return pricing{}, err
	}
	value, err := s.appraise(&point, &answers[0])
	return pricing{value: value, cuts: s.admit(answers[0].Cuts)}, err
}

// Separate is the problem's oracle, with its work counted.
func (s *solver) Separate(ctx context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	if len(s.problem.Weights) == 0 {
		return make([]oracle.Answer, len(points)), ctx.Err()
	}
	answers, err := s.problem.Oracle.Separate(ctx, points)
	if err != nil {
		return nil, err
	}
	s.state.Rounds++
	for i := range answers {
		s.state.OracleCalls += int64(len(answers[i].Values))
		s.ignoreWeightless(&answers[i])
	}
	s.report()
	return answers, nil
}

// ignoreWeightless leaves only their feasibility of the blocks of weight 0, whose t stays at 0 in the master.
func (s *solver) ignoreWeightless(answer *oracle.Answer) {
	weights := s.problem.Weights
	for block, v := range answer.Values {
		if weights[block] == 0 && !math.IsInf(v.Cost, 1) {
			answer.Values[block].Cost = 0
		}
	}
	answer.Cuts = slices.DeleteFunc(answer.Cuts, func(c oracle.Cut) bool { return !c.Feasibility && weights[c.Block] == 0 })
}

// appraise returns the value of a pricing, and offers its point as an incumbent.
func (s *solver) appraise(point *oracle.Point, answer *oracle.Answer) (float64, error) {
	value := s.firstStageCost(point.X)
	if point.Ray {
		value -= s.problem.Constant
	}
	exact := true
	for block, v := range answer.Values {
		weight := s.problem.Weights[block]
		switch {
		case math.IsInf(v.Cost, 1), v.Bound:
			exact = false
		case math.IsInf(v.Cost, -1):
			return 0, &unboundedError{s.describe(block, v.Source) + " is unbounded: its cost improves without limit"}
		default:
			value += weight * v.Cost
		}
	}
	if !exact {
		value = math.Inf(1)
	}
	if !point.Ray {
		s.offer(point.X, value)
	}
	return value, nil
}

// admit pools an oracle's cuts.
func (s *solver) admit(from []oracle.Cut) []*cut {
	cuts := make([]*cut, 0, len(from))
	for i := range from {
		c, fresh := s.store(s.fromOracle(&from[i]))
		if fresh {
			s.state.BendersCuts++
		}
		cuts = append(cuts, c)
	}
	return cuts
}

// store strengthens a new cut and pools it, or returns its twin from the pool.
func (s *solver) store(c *cut) (stored *cut, fresh bool) {
	if c.boundsBlock() {
		s.relaxation.raiseFloor(c.block, s.leastEstimate(c))
		s.tighten(c)
	}
	s.checkCut(c)
	return s.pool.intern(c)
}

// atOptimum is the point x with the LP's estimates, so that only violated blocks send cuts.
func (s *solver) atOptimum(x []float64) oracle.Point {
	for block, t := range s.relaxation.t {
		switch {
		case s.problem.Weights[block] == 0:
			t = math.Inf(1)
		case !s.relaxation.priced[block]:
			t = math.Inf(-1)
		}
		s.estimates[block] = t
	}
	return oracle.Point{X: x, T: s.estimates}
}

// addViolated puts into the LP the cuts that its solution violates or that are their block's first.
func (s *solver) addViolated(cuts []*cut) int {
	r := s.relaxation
	var chosen, shared []*cut
	for _, c := range cuts {
		switch {
		case !c.boundsBlock():
			shared = append(shared, c)
		case !r.priced[c.block] || c.violation(r.z) > 0:
			chosen = append(chosen, c)
		}
	}
	return r.add(append(chosen, selectCuts(shared, r.z)...))
}

// moveCore returns the core point, and moves it halfway to x for the next time, after Papadakos.
func (s *solver) moveCore(x []float64) []float64 {
	if s.core == nil {
		s.core = s.middle(x)
	}
	core := slices.Clone(s.core)
	for j := range s.core {
		s.core[j] = (s.core[j] + x[j]) / 2
	}
	return core
}

// middle is the centre of the bounds, with x's value for each column that has no centre.
func (s *solver) middle(x []float64) []float64 {
	middle := slices.Clone(x)
	for j := range middle {
		if !math.IsInf(s.upper[j]-s.lower[j], 1) {
			middle[j] = (s.lower[j] + s.upper[j]) / 2
		}
	}
	return middle
}

// describe names a block, by the scenario that the oracle blamed if it blamed one.
func (s *solver) describe(block int, source string) string {
	switch {
	case source != "":
		return source
	case s.problem.Source != nil:
		return s.problem.Source(block)
	default:
		return fmt.Sprintf("block %d", block)
	}
}
