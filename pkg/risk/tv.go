package risk

// Total variation: ½‖p − q‖₁ ≤ r. The worst p takes the cheapest r of the probability to the dearest scenario, so
//
//	ρ(v) = (1 − r)·CVaR_r(v) + r·max_j v_j.

import (
	"context"
	"slices"

	"github.com/sunder-opt/sunder/internal/saddle"
)

type totalVariation struct {
	kept   cvar
	radius float64
}

func newTotalVariation(q []float64, radius float64) saddle.Set {
	switch {
	case radius == 0:
		return newNominal(q)
	case radius >= 1:
		return newWorst(len(q))
	}
	return &totalVariation{cvar{q: q, weight: 1 - radius, tail: 1 - radius, point: saddle.Point{P: slices.Clone(q)}}, radius}
}

func (t *totalVariation) Form() saddle.Form {
	form := t.kept.Form()
	form.Peak = t.radius
	return form
}

func (t *totalVariation) Solve(ctx context.Context, costs []float64) (*saddle.Point, error) {
	point, err := t.kept.Solve(ctx, costs)
	if err == nil {
		addPeak(point, costs, t.radius)
	}
	return point, err
}
