package adversary

// A scenario is harmless if it has a second stage that costs at most the level γ, the worst cost found so far. The
// harmless scenarios, in the uncertainty set or not, form a convex set. So from a harmless anchor a, with
//
//	θ_j = max { θ : a ± θ·e_j is harmless }
//
// for each parameter that is not pinned, every u on that side of a with
//
//	Σ |u_j − a_j| / θ_j ≤ 1
//
// is harmless too: it mixes a and those points, and the same mixture of their second stages is an affine policy that
// serves it. This is Tuy's concavity cut. One LP over a face shows whether the whole face lies within it. Cost and
// feasibility are one test, no bound on a dual is needed, and a parameter that only loosens has θ_j = ∞.

import (
	"context"
	"errors"
	"math"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// longestStep bounds θ where there are curves, along which an LP would follow it for ever.
	longestStep = 1000
	// mostRounds bounds the LP solves for one θ.
	mostRounds = 200
)

// reach is the second stage at one first stage, with the parameters as columns and its cost as a row.
type reach struct {
	*outer.Solver
	first, costRow int // the first parameter's column, and the cost's row
	constant       float64
}

// newReach takes over the first stage and the easing of the recourse's last pricing.
func newReach(backend lp.Backend, r *recourse, parameters int) (*reach, error) {
	p := r.program.Clone()
	e := &reach{first: len(p.Cost), costRow: len(p.Rows), constant: p.Constant}
	for range parameters {
		p.AddColumn("", math.Inf(-1), math.Inf(1))
	}
	for _, effect := range p.Effects {
		addTerm(&p.Rows[effect.Row], int32(e.first+effect.Parameter), rate(effect, r.x))
	}
	for i, easing := range r.easing {
		p.Rows[i].Lower, p.Rows[i].Upper = p.Rows[i].Lower-easing, p.Rows[i].Upper+easing
	}
	p.Rows, p.Constant = append(p.Rows, CostRow(p)), 0
	clear(p.Cost)
	var err error
	if e.Solver, err = outer.New(backend, p); err != nil {
		return nil, err
	}
	e.Fix(r.x)
	return e, nil
}

// CostRow returns a program's costs as a row without sides.
func CostRow(p *program.Program) lp.Row {
	row := lp.Row{Lower: math.Inf(-1), Upper: math.Inf(1)}
	for j, cost := range p.Cost {
		if cost != 0 {
			row.Index, row.Value = append(row.Index, int32(j)), append(row.Value, cost)
		}
	}
	return row
}

// levelOf is γ for the worst known cost. A second stage that is unbounded is so wherever it is feasible.
func levelOf(cost float64) float64 {
	if math.IsInf(cost, -1) {
		return math.Inf(1)
	}
	return cost + tolerance.WorstCase*math.Abs(cost) + tolerance.AbsoluteGap/10
}

// weight returns 1/θ_j for a face whose anchor is harmless.
func (e *reach) weight(ctx context.Context, f *face, j int, level float64) (float64, error) {
	e.SetSides(e.costRow, math.Inf(-1), level-e.constant)
	for k, a := range f.anchor {
		e.SetBounds(e.first+k, a, a)
	}
	step := math.Inf(1)
	if len(e.Curves()) > 0 {
		step = longestStep
	}
	end := f.anchor[j] + f.side(j)*step
	e.SetBounds(e.first+j, min(f.anchor[j], end), max(f.anchor[j], end))
	e.SetCost(e.first+j, -f.side(j))
	defer e.SetCost(e.first+j, 0)
	r, err := e.Relax(ctx, outer.Limits{Rounds: mostRounds})
	switch {
	case errors.Is(err, lp.ErrNumerical): // branching does without the weight
		return blocked, nil
	case err != nil || !r.Inside:
		return blocked, err
	case r.Status == lp.Unbounded:
		return 0, nil
	default:
		return min(1/math.Abs(r.X[e.first+j]-f.anchor[j]), blocked), nil
	}
}
