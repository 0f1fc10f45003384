package dual

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/tolerance"
	pkgmodel "github.com/sunder-opt/sunder/pkg/model"
)

const (
	// stretch is how much further out each split of an endless range lies.
	stretch = 3
	// mostRays bounds the rays that are cut off in the search for one bound.
	mostRays = 20
	// boundMargin widens a derived bound by the LP's errors.
	boundMargin = 1e-7
)

// endless says that a column's range has no end. It then has no multipliers, since its copy could run away at any price.
func (n *node) endless(column int) bool { return math.IsInf(n.upper[column]-n.lower[column], 1) }

// priceable says that a column can have multipliers in the box.
func (n *node) priceable(column int32) bool {
	return n.lower[column] < n.upper[column] && !n.endless(int(column))
}

func (s *search) hasEndless(n *node) bool {
	return slices.ContainsFunc(s.Linking, func(k int32) bool { return n.endless(int(k)) })
}

// deriveBounds ends the endless ranges where the model's constraints, or the incumbent's cost, allow.
func (s *search) deriveBounds(ctx context.Context, n *node, m *model) error {
	if !s.hasEndless(n) {
		return nil
	}
	p, objective := s.First.Clone(), lp.Row{Lower: math.Inf(-1), Upper: s.state.Incumbent + s.allowance()}
	if !m.ready { // it has no objective to limit
		objective.Upper = math.Inf(1)
	}
	p.Problem, p.Constant = *m.LP(), 0
	for k, cost := range p.Cost {
		if cost != 0 {
			objective.Index, objective.Value = append(objective.Index, int32(k)), append(objective.Value, cost)
		}
	}
	p.Cost, p.Rows = make([]float64, len(p.Cost)), append(slices.Clone(p.Rows), objective)
	solver, err := outer.New(s.Backend, p)
	if err != nil {
		return err
	}
	defer solver.Close()
	for _, k := range s.Linking {
		for _, end := range [...]struct {
			sign  float64
			bound *float64
		}{{1, &n.lower[k]}, {-1, &n.upper[k]}} {
			if !math.IsInf(*end.bound, 0) {
				continue
			}
			solver.SetCost(int(k), end.sign)
			r, err := s.farthestAlong(ctx, solver, m)
			if solver.SetCost(int(k), 0); err != nil {
				return err
			}
			if r.Status == lp.Infeasible {
				return s.raise(n, s.state.Incumbent)
			}
			least := r.Value
			if s.First.Integer[k] {
				least = math.Ceil(least - tolerance.Integrality*(1+math.Abs(least)))
			} else if least != math.Round(least) {
				least -= boundMargin * (1 + math.Abs(least))
			}
			*end.bound = end.sign*least + 0
		}
		m.SetBounds(int(k), n.lower[k], n.upper[k])
	}
	return nil
}

// farthestAlong minimises the solver's objective, and cuts off its rays where the scenarios' costs rise along them.
func (s *search) farthestAlong(ctx context.Context, solver *outer.Solver, m *model) (outer.Relaxation, error) {
	for round := 0; ; round++ {
		r, err := solver.Relax(ctx, outer.Limits{})
		if err != nil || r.Status != lp.Unbounded || !m.ready || round == mostRays {
			return r, err
		}
		known := len(m.LP().Rows)
		if blocked, err := s.blockRay(ctx, m, r.Ray); err != nil || !blocked {
			return r, err
		}
		solver.AddRows(m.LP().Rows[known:])
	}
}

// splitEndless splits a range into a part with ends, which holds the value, and the rest.
func (s *search) splitEndless(n *node, column int, at float64) ([]*node, error) {
	if n.stretches > 2*len(s.Linking) {
		return nil, &pkgmodel.InputError{Message: fmt.Sprintf("the method dual needs finite bounds on %q, on which the "+
			"second stage depends, and neither the constraints nor the costs imply any; give it bounds", s.First.Names[column])}
	}
	distance, far := stretch*(1+math.Abs(at)), 1
	if !math.IsInf(n.upper[column], 1) {
		distance, far = -distance, 0
	}
	children := s.split(n, column, at+distance)
	children[far].stretches++
	return children, nil
}
