package checked

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// rescue settles an LP through others that are feasible and bounded by construction, so that it needs no ray from the
// native solver. The elastic LP yields a Farkas ray or a feasible point; from that point the recession LP yields a ray
// of falling cost; and failing both the LP has an optimum, at least once its rows are widened to hold the point.
func (s *solver) rescue(ctx context.Context) (bool, error) {
	v, solution := &s.check, &s.check.solution
	s.probeable = false
	var point []float64
	var weakRay []float64
	ok, err := s.solveAside(ctx, elastic(v.Problem()), func(claim *lp.Solution) bool {
		if take(solution.Duals, claim.Duals) {
			switch v.infeasible() {
			case firm:
				return true
			case marginal:
				weakRay = slices.Clone(solution.Duals)
			case invalid:
			}
		}
		if copy(solution.X, claim.X) == len(solution.X) && v.feasible(tolerance.Feasibility) {
			point = slices.Clone(solution.X)
		}
		return point != nil
	})
	if point != nil {
		if ok, err = s.rescueFeasible(ctx, point); ok {
			return true, nil
		}
	}
	if !ok && weakRay != nil {
		ok = take(solution.Duals, weakRay) && v.infeasible() != invalid
	}
	solution.Status, solution.Objective = lp.Infeasible, math.Inf(1)
	return ok, err
}

// rescueFeasible settles an LP that holds the point within the tolerance.
func (s *solver) rescueFeasible(ctx context.Context, point []float64) (bool, error) {
	v := &s.check
	ok, err := s.solveAside(ctx, recession(v.Problem()), func(claim *lp.Solution) bool {
		unbounded := lp.Solution{Status: lp.Unbounded, X: point, Ray: claim.X}
		return v.judge(&unbounded, lp.Options{}, tolerance.Feasibility) == firm
	})
	if ok || err != nil {
		return ok, err
	}
	return s.solveAside(ctx, widened(v.Problem(), point), func(claim *lp.Solution) bool {
		return v.judge(claim, lp.Options{}, tolerance.Feasibility) == firm
	})
}

// solveAside solves p on a solver of its own, with ever more effort, until an optimum is accepted.
func (s *solver) solveAside(ctx context.Context, p *lp.Problem, accept func(*lp.Solution) bool) (bool, error) {
	aside, err := s.backend.New(p)
	if err != nil {
		return false, err
	}
	defer aside.Close()
	for effort := lp.Warm; effort <= lp.Alternate; effort++ {
		claim, err := aside.Solve(ctx, lp.Options{Effort: effort})
		if err != nil {
			return false, err
		}
		s.check.solution.Pivots += claim.Pivots
		if claim.Status == lp.Optimal && accept(claim) {
			return true, nil
		}
	}
	return false, nil
}

// elastic turns p into the LP that minimises the rows' total violation. If that is positive its duals are a Farkas ray.
func elastic(p *lp.Problem) *lp.Problem {
	clear(p.Cost)
	stretch := func(row *lp.Row, sign float64) {
		row.Index = append(slices.Clip(row.Index), int32(len(p.Cost)))
		row.Value = append(slices.Clip(row.Value), sign)
		p.Cost, p.Lower, p.Upper = append(p.Cost, 1), append(p.Lower, 0), append(p.Upper, math.Inf(1))
	}
	for i := range p.Rows {
		row := &p.Rows[i]
		if !math.IsInf(row.Lower, 0) {
			stretch(row, 1)
		}
		if !math.IsInf(row.Upper, 0) {
			stretch(row, -1)
		}
	}
	return p
}

// recession turns p into the LP over its directions of recession in the unit box.
func recession(p *lp.Problem) *lp.Problem {
	limit := func(side, open float64) float64 {
		if math.IsInf(side, 0) {
			return open
		}
		return 0
	}
	for j := range p.Cost {
		p.Lower[j], p.Upper[j] = limit(p.Lower[j], -1), limit(p.Upper[j], 1)
	}
	for i := range p.Rows {
		row := &p.Rows[i]
		row.Lower, row.Upper = limit(row.Lower, row.Lower), limit(row.Upper, row.Upper)
	}
	return p
}

// widened moves the bounds of p just far enough to hold the point.
func widened(p *lp.Problem, point []float64) *lp.Problem {
	for j, x := range point {
		p.Lower[j], p.Upper[j] = min(p.Lower[j], x), max(p.Upper[j], x)
	}
	for i := range p.Rows {
		row := &p.Rows[i]
		activity := row.Activity(point)
		row.Lower, row.Upper = min(row.Lower, activity), max(row.Upper, activity)
	}
	return p
}
