package epigraph

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// mostColumns and mostKernel are the numbers of x, and of kernel rows, beyond which dense algebra stops paying.
	mostColumns = 4000
	mostKernel  = 600
	// mostUpdates is the number of pivots after which the kernel is inverted afresh, to shed their rounding.
	mostUpdates = 200
	// far is the width of an artificial box.
	far = 1e6
)

// iterate is all that a pivot changes.
type iterate struct {
	kernel
	state lp.Basis
	// value is each constraint's activity, and dual the multiplier of each binding one.
	value, dual []float64
	// weight is each slack constraint's steepest-edge weight, or 0 until it is needed.
	weight    []float64
	objective float64
}

func (it *iterate) copyFrom(from *iterate) {
	it.kernel.copyFrom(&from.kernel)
	it.state, it.value = append(it.state[:0], from.state...), append(it.value[:0], from.value...)
	it.dual, it.weight = append(it.dual[:0], from.dual...), append(it.weight[:0], from.weight...)
	it.objective = from.objective
}

// artificial remembers the true bounds of a constraint that was boxed.
type artificial struct {
	id           int
	lower, upper float64
}

type simplex struct {
	model
	iterate
	factorized bool
	// costSize is the size of the costs, against which multipliers count as zero.
	costSize float64
	solution lp.Solution
	saved    iterate
	boxed    []artificial

	// row is the pivot's row. edge is its direction, and overlap the move from which the weights are updated.
	row           multipliers
	edge, overlap move
	// The work space: over x, the kernel's columns, its rows (twice), and t.
	terms, onColumns, onRows, spare, onBlocks []float64
	excess                                    []float64
	violated, moving, flips                   []int32
	breakpoints                               []breakpoint
	objectiveRow                              constraint
}

// fit sizes the work space.
func (s *simplex) fit() {
	count := len(s.constraints)
	if s.terms == nil {
		s.terms, s.onBlocks = make([]float64, s.n), make([]float64, s.blocks)
		s.edge.t, s.overlap.t = make([]float64, s.blocks+1), make([]float64, s.blocks+1)
		for _, list := range []*[]float64{
			&s.onColumns, &s.onRows, &s.spare, &s.edge.kernel, &s.edge.onRows, &s.overlap.kernel, &s.overlap.onRows,
		} {
			*list = make([]float64, min(s.firstRow(), mostKernel)+2)
		}
	}
	for _, list := range []*[]float64{
		&s.value, &s.dual, &s.excess, &s.row.of, &s.edge.wanted, &s.edge.change, &s.overlap.change,
	} {
		*list = slices.Grow((*list)[:0], count)[:count]
		clear(*list)
	}
	s.violated = slices.Grow(s.violated[:0], count)[:count]
	// The overlap's wanted changes are the pivot's row itself.
	s.row.ids, s.overlap.wanted = s.row.ids[:0], s.row.of
}

// solve runs the dual simplex from the current basis. The status Failed asks for the general solver.
func (s *simplex) solve(ctx context.Context, options lp.Options) *lp.Solution {
	s.fit()
	defer s.unbox()
	s.solution.Status, s.solution.Pivots = lp.Failed, 0
	cutoff, limit := math.Inf(1), 1000+10*len(s.constraints)
	if options.HasCutoff {
		cutoff = options.Cutoff + tolerance.MasterFeasibility*math.Abs(options.Cutoff)
	}
	if options.Pivots > 0 {
		limit = options.Pivots
	}
	// Each pass starts from values computed anew, and only a pass without a pivot is believed.
	for ctx.Err() == nil && s.refresh() {
		status, pivots := s.pivotUntil(cutoff, min(limit-s.solution.Pivots, mostUpdates-s.updates))
		s.solution.Pivots += pivots
		switch {
		case status == lp.Failed && s.updates > 0:
			s.factorized = false
			s.solution.Pivots++
		case status == lp.Limit && s.solution.Pivots >= limit:
			if options.Pivots > 0 {
				s.solution.Status = lp.Limit
			}
			return &s.solution
		case status == lp.Failed:
			return &s.solution
		case status != lp.Limit && (pivots == 0 || status == lp.Infeasible):
			return s.report(status)
		}
	}
	return &s.solution
}

// refresh computes the duals and the values of the basis, and reports whether it is dual feasible.
func (s *simplex) refresh() bool {
	if (!s.factorized || s.updates >= mostUpdates) && !s.factorize() {
		return false
	}
	s.computeDuals()
	for id, state := range s.state {
		if state != lp.Basic && !s.chooseSide(id) && (!s.box(id) || !s.chooseSide(id)) {
			return false
		}
	}
	s.computeValues()
	return !math.IsNaN(s.objective)
}

func (s *simplex) computeDuals() {
	costs := s.objectiveRow.costs[:0]
	copy(s.terms, s.cost)
	s.costSize = 0
	for _, cost := range s.terms {
		s.costSize = max(s.costSize, math.Abs(cost))
	}
	for block, cost := range s.cost[s.n:] {
		costs = append(costs, costTerm{int32(block), cost})
		s.costSize = max(s.costSize, math.Abs(cost)*s.constraints[s.n+block].scale)
		if key := s.key[block]; key >= 0 {
			s.constraints[key].addTo(s.terms, -cost/s.coefficient[key])
		}
	}
	s.objectiveRow.costs = costs
	s.backward(&s.objectiveRow, &s.row)
	s.finishBackward(&s.row)
	copy(s.dual, s.row.of)
	s.row.reset()
}

// chooseSide rests a binding constraint on the side that its multiplier asks for, and reports whether it has that side.
func (s *simplex) chooseSide(id int) bool {
	hasLower, hasUpper := !math.IsInf(s.lower[id], -1), !math.IsInf(s.upper[id], 1)
	dual, noise := s.dual[id], tolerance.MasterOptimality*s.costSize
	switch {
	case dual > noise && hasLower, hasLower && !hasUpper:
		s.state[id] = lp.AtLower
		return dual >= -100*noise
	case dual < -noise && hasUpper, hasUpper && !hasLower:
		s.state[id] = lp.AtUpper
		return dual <= 100*noise
	case !hasLower:
		s.state[id] = lp.Free
		return math.Abs(dual) <= 100*noise
	case s.state[id] == lp.Free:
		s.state[id] = lp.AtLower
	}
	return true
}

// box gives an x the bound that its multiplier needs, far away, and reports whether it could. Without epigraph columns
// a row gets one too, so that a change of costs needs no general solver.
func (s *simplex) box(id int) bool {
	if id >= s.n && s.blocks > 0 {
		return false
	}
	s.boxed = append(s.boxed, artificial{id, s.lower[id], s.upper[id]})
	s.lower[id], s.upper[id] = max(s.lower[id], min(s.upper[id], 0)-far), min(s.upper[id], max(s.lower[id], 0)+far)
	return true
}

// unbox takes the artificial bounds away. An end that rests on one is none.
func (s *simplex) unbox() {
	for _, b := range s.boxed {
		s.lower[b.id], s.upper[b.id] = b.lower, b.upper
		if s.state[b.id] != lp.Basic && math.IsInf(s.side(b.id), 0) {
			s.solution.Status, s.state[b.id] = lp.Failed, lp.AtLower+lp.AtUpper-s.state[b.id]
		}
	}
	s.boxed = s.boxed[:0]
}

// side is the activity of a binding constraint.
func (s *simplex) side(id int) float64 {
	switch s.state[id] {
	case lp.AtLower:
		return s.lower[id]
	case lp.AtUpper:
		return s.upper[id]
	default:
		return 0
	}
}

// computeValues moves from the origin to the binding constraints' sides, and once more if rounding missed them.
func (s *simplex) computeValues() {
	clear(s.value)
	for range 2 {
		s.flips = s.flips[:0]
		missed := false
		for id, state := range s.state {
			if state != lp.Basic {
				rest := s.side(id) - s.value[id]
				s.edge.wanted[id], missed = rest, missed || math.Abs(rest) > s.slack[id]/100
				if id < s.n && rest != 0 {
					s.flips = append(s.flips, int32(id))
				}
			}
		}
		if missed {
			s.forward(&s.edge, &s.overlap, s.flips)
			s.advance(1)
		}
		clear(s.edge.wanted)
	}
	s.objective = 0
	for j, cost := range s.cost {
		s.objective += cost * s.value[j] * s.constraints[j].scale
	}
}

// advance takes a step along the edge.
func (s *simplex) advance(step float64) {
	change := s.edge.change[:len(s.value)]
	for id := range s.value {
		s.value[id] += step * change[id]
	}
}

// report unscales the iterate. When Infeasible, s.dual holds the ray.
func (s *simplex) report(status lp.Status) *lp.Solution {
	solution := &s.solution
	solution.Status, solution.X, solution.Duals = status, solution.X[:0], solution.Duals[:0]
	for id := range s.constraints {
		switch scale := s.constraints[id].scale; {
		case id >= s.firstRow():
			solution.Duals = append(solution.Duals, s.dual[id]/scale)
		case s.state[id] != lp.Basic:
			solution.X = append(solution.X, s.side(id)*scale)
		default:
			solution.X = append(solution.X, s.value[id]*scale)
		}
	}
	return solution
}

// probe estimates the optimum after each branch by a few pivots, and returns to the current optimum.
func (s *simplex) probe(ctx context.Context, columns []int, pivots int) (down, up []float64) {
	down, up = make([]float64, len(columns)), make([]float64, len(columns))
	if len(s.value) != len(s.constraints) || !s.factorized {
		s.solve(ctx, lp.Options{})
	}
	s.saved.copyFrom(&s.iterate)
	branch := func(j int, lower, upper float64) float64 {
		if lower > upper {
			return math.Inf(1)
		}
		lower, upper, s.lower[j], s.upper[j] = s.lower[j], s.upper[j], lower, upper
		status, _ := s.pivotUntil(math.Inf(1), pivots)
		estimate := s.objective
		if status == lp.Infeasible {
			estimate = math.Inf(1)
		}
		s.lower[j], s.upper[j] = lower, upper
		s.copyFrom(&s.saved)
		return estimate
	}
	for k, j := range columns {
		down[k], up[k] = s.objective, s.objective
		if scale := s.constraints[j].scale; ctx.Err() == nil && s.factorized && s.state[j] == lp.Basic {
			down[k] = branch(j, s.lower[j], math.Floor(s.value[j]*scale)/scale)
			up[k] = branch(j, math.Ceil(s.value[j]*scale)/scale, s.upper[j])
		}
	}
	return down, up
}
