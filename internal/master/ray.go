package master

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// solveBounded solves the LP, adding cuts until it is not unbounded, and its optimum lies within the first stage's
// curves. An unbounded master proves nothing, because the
// blocks may grow dear or infeasible along its ray.
func (s *solver) solveBounded(ctx context.Context, cutoff float64) (float64, error) {
	for rays := 0; ; {
		bound, err := s.relaxation.solve(ctx, cutoff)
		again := false
		switch {
		case err != nil:
		case s.relaxation.solution.Status == lp.Unbounded:
			rays++
			again, err = true, s.followAnyRay(ctx, rays)
		case s.relaxation.solution.Status == lp.Optimal && len(s.problem.Curves) > 0:
			again, err = s.cutCurves(ctx)
		}
		if err != nil || !again {
			return bound, err
		}
	}
}

// followRay adds cuts that block the LP's ray, or finds that the true objective falls along it too.
func (s *solver) followRay(ctx context.Context) error {
	r := s.relaxation
	ray := slices.Clone(r.solution.Ray)
	if r.add(s.blocking(s.pool.all(), ray)) > 0 {
		return nil
	}
	if blocked, err := s.blockByCurves(ctx, ray); blocked || err != nil {
		return err
	}
	direction := slices.Clone(ray[:s.columns()])
	steepest, size, terms := 0, 0.0, 0.0
	for j, d := range direction {
		if size = max(size, math.Abs(d)); j < len(s.decisions(direction)) && math.Abs(d) > math.Abs(direction[steepest]) {
			steepest = j
		}
	}
	if size == 0 {
		return fmt.Errorf("%w: the master is unbounded along a ray that moves no first-stage column", lp.ErrNumerical)
	}
	for j := range direction {
		direction[j] /= size
		terms += math.Abs(s.problem.First.Cost[j] * direction[j])
	}
	priced, err := s.price(ctx, oracle.Point{X: direction, Ray: true})
	if err != nil {
		return err
	}
	if priced.value < -tolerance.Violation*terms && !s.multipliersExplain(direction, priced.value) {
		return &unboundedError{fmt.Sprintf(
			"the objective improves without limit along a direction in which %q %s, and every scenario stays feasible",
			s.problem.Names[steepest], map[bool]string{true: "grows", false: "falls"}[direction[steepest] > 0])}
	}
	if r.add(s.blocking(priced.cuts, ray)) == 0 {
		return fmt.Errorf("%w: no cut blocks the master's ray, yet the objective does not fall along it", lp.ErrNumerical)
	}
	return nil
}

// blocking returns the cuts outside the LP that the ray leaves, and those that are their block's first.
func (s *solver) blocking(cuts []*cut, ray []float64) []*cut {
	return slices.DeleteFunc(cuts, func(c *cut) bool {
		first := c.boundsBlock() && !s.relaxation.priced[c.block]
		return c.position >= 0 || !first && c.Activity(ray) >= -tolerance.Cancellation
	})
}
