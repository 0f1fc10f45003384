package convex

// No tangent removes the pole of a logarithm, a negative power or a quotient, so a cut keeps a margin from it. That cut
// also removes a sliver of the set. By convexity, an optimum that lies clear of the margin is one without it too.

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex/worst"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// clearance is the least distance from a pole at which a solution owes nothing to the margin.
const clearance = 2 * tolerance.Pole

// NearsPole reports whether the columns' bounds let a point reach the margin of one of the curve's poles.
func (c *Curve) NearsPole(lower, upper []float64) bool {
	switch s := c.Set.(type) {
	case *semiInfinite:
		return slices.ContainsFunc(s.conditions, func(c condition) bool { return c.slack > 0 })
	case *preimage:
		values := func(k int) span { return s.coordinates[k].values(c.gather(lower), c.gather(upper)) }
		if e, scalar := s.shape.(epigraph); scalar {
			return e.g.hasPole() && values(0).Lo < clearance*e.reach
		}
		return s.quotient && values(1).Lo <= 0
	}
	return false
}

// PressesPole reports whether z lies at the margin of one of the curve's poles.
func (c *Curve) PressesPole(ctx context.Context, z []float64) (bool, error) {
	v := c.gather(z)
	switch s := c.Set.(type) {
	case *semiInfinite:
		return s.pressesPole(ctx, v)
	case *preimage:
		u := s.coordinates[0].affineAt(v)
		if e, scalar := s.shape.(epigraph); scalar {
			return e.g.hasPole() && u < clearance*e.reach, nil
		}
		return s.quotient && math.Abs(u) > clearance && s.coordinates[1].affineAt(v) < clearance*math.Abs(u), nil
	}
	return false, nil
}

func (s *semiInfinite) pressesPole(ctx context.Context, v []float64) (bool, error) {
	binding := s.binding
	binding.Column = func(item int) float64 { return v[item] }
	for _, c := range s.conditions {
		if c.slack == 0 {
			continue
		}
		m, err := s.region.Maximize(ctx, binding.Compile(c.expression, -1, clearance), func(m worst.Maximum) bool {
			return m.Value > 0 || m.Bound <= tolerance.Pole/2
		})
		if err != nil || m.Value > 0 {
			return err == nil, err
		}
	}
	return false, nil
}
