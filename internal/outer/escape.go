package outer

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// A cost such as −log x falls without limit, but along no ray: each tangent blocks the LP's ray and leaves a flatter one,
// until the LP takes it for level. Let r be such a ray, and d its large entries. If d keeps the rows and costs nothing
// more, and each curve either absorbs d or holds both directions, then z + αr + βd is feasible for every α and a large
// enough β, so the program is unbounded if it has a point z.

const (
	// slowShare is the share of a ray's largest entry below which an entry is left out of its main direction.
	slowShare = 1e-3
	// levelShare is the rate of descent, relative to the ray and the costs, that an LP can hardly tell from none.
	levelShare = 1e-8
)

// escapes reports whether an unbounded LP's ray shows that the program is unbounded unless it is infeasible.
func (s *Solver) escapes(ctx context.Context, z, ray []float64) (bool, error) {
	main, largest := slices.Clone(ray), floats.Norm(ray, math.Inf(1))
	resisted := false
	for j, rate := range ray {
		if resisted = resisted || s.cost[j]*rate > 0; math.Abs(rate) < slowShare*largest {
			main[j] = 0
		}
	}
	if !slices.ContainsFunc(s.program.Curves, func(c convex.Curve) bool { return c.Absorbs(main) }) {
		return false, nil
	}
	escapes := floats.Dot(s.cost, main) <= 0 && s.keepsRows(main)
	for k := 0; escapes && k < len(s.program.Curves); k++ {
		if s.program.Curves[k].Absorbs(main) {
			continue
		}
		for _, direction := range [][]float64{ray, main} {
			blocking, err := Block(ctx, s.program.Curves[k:k+1], z, direction)
			if err != nil {
				return false, err
			}
			escapes = escapes && len(blocking) == 0
		}
	}
	if !escapes && !resisted && -floats.Dot(s.cost, ray) < levelShare*largest*leastCost(s.cost, ray) {
		return false, fmt.Errorf("%w: the objective keeps improving along a nonlinear term, perhaps without limit; "+
			"bound its variables", lp.ErrNumerical)
	}
	return escapes, nil
}

// leastCost is the size of the least cost, at most 1, that a ray pays or earns.
func leastCost(cost, ray []float64) float64 {
	least := 1.0
	for j, c := range cost {
		if c*ray[j] != 0 {
			least = min(least, math.Abs(c))
		}
	}
	return least
}

// keepsRows reports whether a direction stays within the rows that are not cuts from curves.
func (s *Solver) keepsRows(direction []float64) bool {
	for i := range s.rows {
		row, size := &s.rows[i], 0.0
		if s.lastUsed[i] != kept {
			continue
		}
		for k, j := range row.Index {
			size = max(size, math.Abs(row.Value[k]*direction[j]))
		}
		rate := row.Activity(direction)
		if math.Abs(rate) > tolerance.Ray*size && (rate > 0 && !math.IsInf(row.Upper, 1) || rate < 0 && !math.IsInf(row.Lower, -1)) {
			return false
		}
	}
	return true
}

// anyPoint solves the relaxation without its costs.
func (s *Solver) anyPoint(ctx context.Context) (Relaxation, error) {
	cost := slices.Clone(s.cost)
	for j := range cost {
		s.SetCost(j, 0)
	}
	r, err := s.Relax(ctx, Limits{})
	for j, c := range cost {
		s.SetCost(j, c)
	}
	return r, err
}

// unboundedAlong is the end of a relaxation whose ray escapes.
func (s *Solver) unboundedAlong(ctx context.Context, ray []float64) (Relaxation, error) {
	ray = slices.Clone(ray)
	r, err := s.anyPoint(ctx)
	if err != nil || r.Status == lp.Infeasible {
		return r, err
	}
	solution := &lp.Solution{Status: lp.Unbounded, X: r.X, Ray: ray, Bound: math.Inf(-1)}
	return Relaxation{Solution: solution, Value: math.Inf(-1), Inside: r.Inside}, nil
}
