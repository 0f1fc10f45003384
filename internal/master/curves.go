package master

// The first stage's curves are cut at every optimum of the LP, so the rest of the master sees only points inside them.

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// outlined returns the first stage with the outlines of its curves among its rows.
func outlined(p *Problem) lp.Problem {
	first := p.First
	first.Rows = slices.Clip(first.Rows)
	for k := range p.Curves {
		first.Rows = append(first.Rows, p.Curves[k].Outline(first.Lower, first.Upper)...)
	}
	return first
}

// cutCurves adds the cuts of the curves that the LP's optimum violates, and reports whether there were any.
func (s *solver) cutCurves(ctx context.Context) (bool, error) {
	rows, excess, err := outer.Separate(ctx, s.problem.Curves, s.relaxation.x, 0)
	if s.addTangents(rows) > 0 || err != nil {
		return true, err
	}
	again := excess > tolerance.Feasibility && !s.relaxation.precise
	s.relaxation.precise = s.relaxation.precise || again
	return again, nil
}

func (s *solver) addTangents(rows []lp.Row) int {
	var cuts []*cut
	for _, row := range rows {
		for _, c := range scaledCuts(row, tangent) {
			c, _ = s.store(c)
			cuts = append(cuts, c)
		}
	}
	return s.relaxation.add(cuts)
}

// insideCurves reports whether x satisfies the first stage's curves. Where that cannot be decided, it does not.
func (s *solver) insideCurves(ctx context.Context, x []float64) bool {
	_, excess, err := outer.Separate(ctx, s.problem.Curves, x, tolerance.Feasibility)
	return err == nil && excess <= tolerance.Feasibility
}

// farthest is how far along a ray the blocks are asked for a cut that blocks it.
const farthest = 1e12

// blockByCurves looks along a ray, ever farther, for cuts of the first stage's or the blocks' curves that it leaves.
func (s *solver) blockByCurves(ctx context.Context, ray []float64) (bool, error) {
	from := slices.Clone(s.relaxation.x)
	rows, err := outer.Block(ctx, s.problem.Curves, from, ray[:len(from)])
	if err != nil || s.addTangents(rows) > 0 {
		return true, err
	}
	far := make([]float64, len(from))
	for distance := 1.0; distance <= farthest && s.problem.Curved; distance *= 10 {
		for j := range far {
			far[j] = min(max(from[j]+distance*ray[j], s.lower[j]), s.upper[j])
		}
		priced, err := s.price(ctx, oracle.Point{X: far})
		if err != nil || s.relaxation.add(s.blocking(priced.cuts, ray)) > 0 {
			return true, err
		}
	}
	return false, nil
}

// followAnyRay is followRay for the so-manyth ray in a row. Rays can follow a curve's tangents for ever, so now and then
// it looks for one that moves no column of a curve, and in the end it gives up.
func (s *solver) followAnyRay(ctx context.Context, rays int) error {
	const interval, patience = 12, 500
	r := s.relaxation
	switch {
	case len(s.problem.Curves) == 0 && !s.problem.Curved || rays%interval != 0:
		return s.followRay(ctx)
	case rays > patience+interval*s.columns():
		return fmt.Errorf("%w: the objective keeps improving along a nonlinear term, perhaps without limit; "+
			"bound its variables", lp.ErrNumerical)
	}
	lower, upper := slices.Clone(r.lower), slices.Clone(r.upper)
	for _, curve := range s.problem.Curves {
		for _, j := range curve.Index {
			r.setBounds(int(j), r.x[j], r.x[j])
		}
	}
	_, err := r.solve(ctx, math.Inf(1))
	if r.setAllBounds(lower, upper); err != nil || r.solution.Status != lp.Unbounded {
		return err
	}
	return s.followRay(ctx)
}
