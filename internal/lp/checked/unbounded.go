package checked

import (
	"context"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// provenUnbounded looks for a falling ray and a feasible point, each by an LP that has an optimum and so gains from
// presolve. A native solver that meets an unbounded LP gives presolve up, and takes far longer.
func (b backend) provenUnbounded(ctx context.Context, v *verifier) (bool, error) {
	ray, err := b.native.Optimize(ctx, recession(v.Problem()), lp.OptimizeOptions{})
	if err != nil || ray.Status != lp.Optimal || !take(v.solution.Ray, ray.X) || !v.improving() {
		return false, err
	}
	feasibility := v.Problem()
	clear(feasibility.Cost)
	point, err := b.native.Optimize(ctx, feasibility, lp.OptimizeOptions{})
	claim := lp.Solution{Status: lp.Unbounded, X: point.X, Ray: slices.Clone(v.solution.Ray)}
	return err == nil && v.judge(&claim, lp.Options{}, tolerance.Feasibility) == firm, err
}
