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
	// stretch is how much further out each split of an endless range lies, and mostStretches how many are tried for each
	// linking column.
	stretch       = 8
	mostStretches = 2
	// boundMargin widens a derived bound by the LP's errors.
	boundMargin = 1e-7
)

// endless returns a linking column whose range in the box has no end, or -1. Its copy could run away at any price.
func (s *search) endless(n *node) int {
	for _, k := range s.Linking {
		if math.IsInf(n.upper[k]-n.lower[k], 1) {
			return int(k)
		}
	}
	return -1
}

// deriveBounds ends the endless ranges where the model's constraints, or the incumbent's cost, allow.
func (s *search) deriveBounds(ctx context.Context, n *node, m *model) error {
	if s.endless(n) < 0 {
		return nil
	}
	p, objective := s.First.Clone(), lp.Row{Lower: math.Inf(-1), Upper: s.state.Incumbent + s.allowance()}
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
			r, err := solver.Relax(ctx, outer.Limits{})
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

// branchEndless splits a box in which copies cannot be priced: on a fractional column if that can close the gap, or else
// into a part with an end and the rest.
func (s *search) branchEndless(n *node, m *model) ([]*node, error) {
	n.cuts = m.bestCuts()
	if k := s.mostFractional(m.x); k >= 0 && !s.Discrete {
		return s.split(n, k, m.x[k]), nil
	}
	k := s.endless(n)
	if n.stretches >= mostStretches*(1+len(s.Linking)) {
		return nil, &pkgmodel.InputError{Message: fmt.Sprintf("the method dual needs finite bounds on %q, on which the "+
			"second stage depends, and neither the constraints nor the costs imply any; give it bounds", s.First.Names[k])}
	}
	distance, far := stretch*(1+math.Abs(m.x[k])), 1
	if !math.IsInf(n.upper[k], 1) {
		distance, far = -distance, 0
	}
	children := s.split(n, k, m.x[k]+distance)
	children[far].stretches++
	return children, nil
}
