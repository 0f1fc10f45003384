package adversary

// Calling a parameter basic does nothing for the bound, so a general polytope also has a tree of boxes. Whatever is not
// harmless lies beyond the face's concavity cut, Σ weight_j·|u_j − anchor_j| ≥ 1, so the anchor can advance to the least
// value of each parameter there. Where that gains little, the box is halved. Boxes that are too narrow for either are
// left to the bases.

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// leastAdvance is the part of the harmless simplex that an anchor must cross for the face not to be split.
	leastAdvance = 0.2
	// narrowest is the range of a parameter that is split no more.
	narrowest = 1e-6
)

// shrink returns smaller faces that hold all of f that may be harmful. The point u is the farthest of f.
func (s *Set) shrink(ctx context.Context, f *face, u []float64) ([]*face, error) {
	j := f.heaviest(u, func(j int) bool { return f.state[j] != pinned })
	if j < 0 || len(s.rowsOf[j]) == 0 || math.Abs(u[j]-f.anchor[j]) < narrowest {
		return s.branch(f, u), nil
	}
	least, err := s.nearest(ctx, f, u)
	if err != nil {
		return nil, err
	}
	crossed := 0.0
	for k, v := range least {
		crossed += f.weight[k] * math.Abs(v-f.anchor[k])
	}
	for k, v := range least {
		f.advance(k, v)
	}
	if crossed >= leastAdvance {
		return []*face{f}, nil
	}
	near, middle := f.clone(), (f.anchor[j]+u[j])/2
	near.far[j] = middle
	f.advance(j, middle)
	return []*face{near, f}, nil
}

// nearest returns, for each parameter, the value next to its anchor that it has beyond the concavity cut, as u does.
func (s *Set) nearest(ctx context.Context, f *face, u []float64) ([]float64, error) {
	if _, _, err := s.farthest(ctx, f); err != nil {
		return nil, err
	}
	cut, offset := len(s.rows), 1.0
	for j, a := range f.anchor {
		s.lp.SetCost(j, 0)
		s.lp.SetCoefficient(cut, j, f.slope(j))
		offset += f.slope(j) * a
	}
	s.lp.SetRowBounds(cut, offset, math.Inf(1))
	defer func() {
		s.lp.SetRowBounds(cut, math.Inf(-1), math.Inf(1))
		for j := range f.anchor {
			s.lp.SetCoefficient(cut, j, 0)
		}
	}()
	least := slices.Clone(f.anchor)
	for j, a := range f.anchor {
		if math.Abs(u[j]-a) < narrowest {
			continue
		}
		s.lp.SetCost(j, f.side(j))
		v, most, err := s.solve(ctx)
		if err != nil {
			return nil, err
		}
		// The margin keeps the anchor short of a vertex, whatever the LP's tolerance.
		if step := min(-most-f.side(j)*a, math.Abs(u[j]-a)) - tolerance.WorstCase; v != nil && step >= narrowest {
			least[j] += f.side(j) * step
		}
		s.lp.SetCost(j, 0)
	}
	return least, nil
}
