package adversary

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

// harmless reports whether a scenario is no worse than the worst case, which it replaces if it is in the set and worse.
func (s *Searcher) harmless(ctx context.Context, u []float64, inSet bool) (bool, error) {
	within := func(cost float64) bool { return cost <= levelOf(s.worst.Cost) && !math.IsInf(cost, 1) }
	if cost, known := s.costs[key(u)]; known && (within(cost) || !inSet) {
		return within(cost), nil
	}
	before := s.worst
	cost, err := s.price(ctx, slices.Clone(u), inSet)
	if err == nil && s.worst.worse(&before) {
		err = s.climb(ctx)
	}
	return within(cost), err
}

// explore closes a face that is harmless, and otherwise returns the parts of it that may not be.
func (s *Searcher) explore(ctx context.Context, f *face) ([]*face, error) {
	u, distance, err := s.cover(ctx, f)
	if err != nil || u == nil {
		return nil, err
	}
	if other := s.cheapestCorner(f); other != nil {
		v, otherDistance, err := s.cover(ctx, other)
		if err != nil || v == nil {
			return nil, err
		}
		if otherDistance < distance {
			f, u = other, v
		}
	}
	level := levelOf(s.worst.Cost)
	if _, err := s.harmless(ctx, u, true); err != nil || s.worst.Infeasible() {
		return nil, err
	}
	if s.worst.Cost > level {
		clear(f.measured)
		return []*face{f}, nil
	}
	if f.boxed && f.harmless {
		return s.set.shrink(ctx, f, u)
	}
	return s.set.branch(f, u), nil
}

// cover measures weights for as long as they keep the face from lying within the harmless simplex. It returns the point
// that is farthest outside and its distance, or nil if the face is done with.
func (s *Searcher) cover(ctx context.Context, f *face) (u []float64, distance float64, err error) {
	for anchored := f.harmless; err == nil && !s.worst.Infeasible(); {
		u, distance, err = s.set.farthest(ctx, f)
		covered := distance <= 1+tolerance.WorstCase
		if err != nil || u == nil || covered && f.harmless {
			break
		}
		if covered || f.leaf() {
			_, err = s.harmless(ctx, u, true)
			break
		}
		if !anchored {
			anchored = true
			f.harmless, err = s.harmless(ctx, f.anchor, s.set.Contains(f.anchor))
			continue
		}
		j := f.heaviest(u, func(j int) bool { return !f.measured[j] && u[j] != f.anchor[j] && f.far[j] != f.anchor[j] })
		if !f.harmless || j < 0 {
			return u, distance, nil
		}
		var weight float64
		s.work++
		weight, err = s.reach.weight(ctx, f, j, levelOf(s.worst.Cost))
		f.weight[j], f.measured[j] = min(f.weight[j], weight), true
	}
	return nil, 0, err
}

// cheapestCorner returns, for the root, the same face anchored where the worst case's gradient says the cost is least,
// unless it is so already. A step that lowers the cost may soon be infeasible, such as one to a negative demand.
func (s *Searcher) cheapestCorner(f *face) *face {
	other := s.set.root(s.worst.Scenario)
	if !slices.Equal(f.anchor, other.anchor) || !slices.Equal(f.far, other.far) || !slices.Equal(f.state, other.state) {
		return nil
	}
	other.boxed = f.boxed
	for j, g := range s.worst.gradient {
		if g*f.side(j) < 0 {
			other.anchor[j], other.far[j] = f.far[j], f.anchor[j]
		}
	}
	if slices.Equal(f.anchor, other.anchor) {
		return nil
	}
	return other
}
