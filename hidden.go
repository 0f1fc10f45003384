package sunder

// Reformulation adds columns to the first stage that the user never sees: for nonlinear terms, unnamed choices and hulls.

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/master"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// complete returns the cheapest values of the hidden columns to go with the model's first stage, after it, and the
// first stage's cost. Where there are none it returns nil and +Inf.
func (j *job) complete(ctx context.Context, x []float64) ([]float64, float64, error) {
	first := j.general.first.Clone()
	first.Given = len(x)
	// The model's own linear rows are checked elsewhere, to the tolerance of a solution and not to that of an LP.
	first.Rows = slices.DeleteFunc(first.Rows, func(row lp.Row) bool {
		return !slices.ContainsFunc(row.Index, func(k int32) bool { return int(k) >= len(x) }) &&
			!row.Breaks(x, first.Integer, tolerance.Feasibility)
	})
	solver, err := outer.New(j.backend, first)
	if err != nil {
		return nil, 0, err
	}
	defer solver.Close()
	for _, margin := range []float64{0, tolerance.Feasibility} {
		for k, v := range x {
			if !first.Integer[k] {
				solver.SetBounds(k, v-margin*max(1, math.Abs(v)), v+margin*max(1, math.Abs(v)))
			} else {
				solver.SetBounds(k, v, v)
			}
		}
		optimum, err := solver.Optimize(ctx, outer.Goal{})
		if err != nil || optimum.X != nil {
			copy(optimum.X, x)
			return optimum.X, optimum.Objective, err
		}
	}
	return nil, math.Inf(1), nil
}

// narrowed shows an oracle only the model's own first-stage columns, and none of the hidden ones after them.
type narrowed struct {
	oracle.Oracle
	columns int
}

func (n narrowed) Separate(ctx context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	points = slices.Clone(points)
	for i := range points {
		p := &points[i]
		p.X, p.Core = p.X[:n.columns], p.Core[:min(len(p.Core), n.columns)]
	}
	return n.Oracle.Separate(ctx, points)
}

// repriceHidden takes from the incumbent's cost what hidden columns, which stand for nonlinear terms, pay in excess.
func (j *job) repriceHidden(ctx context.Context, outcome *master.Outcome) {
	n := len(j.first.Names)
	if j.general == nil || outcome.X == nil || floats.Norm(j.general.first.Cost[n:], 1) == 0 {
		return
	}
	ctx, cancel := linger(ctx)
	defer cancel()
	first := j.general.first
	paid := first.Constant + floats.Dot(first.Cost, outcome.X[:len(first.Cost)])
	if _, least, err := j.complete(ctx, outcome.X[:n]); err == nil && least < paid {
		outcome.Incumbent -= paid - least
		outcome.Bound = min(outcome.Bound, outcome.Incumbent)
	}
}
