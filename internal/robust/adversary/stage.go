package adversary

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/model"
)

// SecondStage returns the second stage of a robust problem, with effects that take scenarios in the unit box. It is
// for first stages that are whole, unless relax drops all integrality.
func SecondStage(t *program.Template, relax bool) (*program.Program, error) {
	p, err := t.Scenario(nil)
	if err != nil {
		return nil, err
	}
	parameters := t.Core.Uncertainty.Parameters
	lowest := make([]float64, len(parameters))
	for j := range parameters {
		lowest[j] = parameters[j].Lower
	}
	scaled := Under(p, lowest)
	for _, e := range p.Effects {
		if e.Coefficient *= parameters[e.Parameter].Upper - parameters[e.Parameter].Lower; e.Coefficient != 0 {
			scaled.Effects = append(scaled.Effects, e)
		}
	}
	if relax {
		clear(scaled.Integer)
	}
	takePerspectives(scaled)
	return scaled, nil
}

func affectedRows(p *program.Program) []bool {
	affected := make([]bool, len(p.Rows))
	for _, e := range p.Effects {
		affected[e.Row] = true
	}
	return affected
}

// Under returns the second stage under one scenario, without effects.
func Under(second *program.Program, u []float64) *program.Program {
	p := second.Clone()
	p.Effects = nil
	for _, e := range second.Effects {
		row, amount := &p.Rows[e.Row], e.Coefficient*u[e.Parameter]
		if e.Column == model.NoColumn {
			row.Lower, row.Upper = row.Lower-amount, row.Upper-amount
		} else {
			addTerm(row, int32(e.Column), amount)
		}
	}
	return p
}

// addTerm adds to a coefficient of a row whose slices are shared.
func addTerm(row *lp.Row, column int32, amount float64) {
	if k := slices.Index(row.Index, column); k >= 0 {
		row.Value = slices.Clone(row.Value)
		row.Value[k] += amount
	} else if amount != 0 {
		row.Index, row.Value = append(slices.Clip(row.Index), column), append(slices.Clip(row.Value), amount)
	}
}

// rate is what an effect adds to its row for each unit of its parameter, at the first stage x.
func rate(e model.Effect, x []float64) float64 {
	if e.Column == model.NoColumn {
		return e.Coefficient
	}
	return e.Coefficient * x[e.Column]
}

// pressure guesses how much each parameter tightens the second stage.
func pressure(second *program.Program, parameters int) []float64 {
	direction := make([]float64, parameters)
	for _, e := range second.Effects {
		switch row := &second.Rows[e.Row]; {
		case math.IsInf(row.Lower, 0):
			direction[e.Parameter] += e.Coefficient
		case math.IsInf(row.Upper, 0):
			direction[e.Parameter] -= e.Coefficient
		default:
			direction[e.Parameter] += math.Abs(e.Coefficient)
		}
	}
	return direction
}

// Recession returns the second stage as seen from far away. Given a direction of the first stage, its cost is the rate
// at which the second stage's cost grows along it.
func Recession(second *program.Program) *program.Program {
	p := second.Clone()
	flatten := func(sides ...*float64) {
		for _, side := range sides {
			if !math.IsInf(*side, 0) {
				*side = 0
			}
		}
	}
	for j := range p.Cost {
		flatten(&p.Lower[j], &p.Upper[j])
	}
	for i := range p.Rows {
		flatten(&p.Rows[i].Lower, &p.Rows[i].Upper)
	}
	for k, curve := range second.Curves {
		p.Curves[k].Set = cone{curve.Set}
	}
	p.Constant = 0
	p.Effects = slices.DeleteFunc(slices.Clone(p.Effects), func(e model.Effect) bool { return e.Column == model.NoColumn })
	return p
}

// cone is the directions in which a set has no end.
type cone struct{ set convex.Set }

// horizon is how far a direction is followed before it counts as staying inside a set for ever.
const horizon = 1e18

func (c cone) Separate(ctx context.Context, v []float64) (convex.Halfspace, float64, error) {
	far := make([]float64, len(v))
	for distance := 1.0; distance <= horizon; distance *= 8 {
		for k := range v {
			far[k] = distance * v[k]
		}
		cut, excess, err := c.set.Separate(ctx, far)
		if err != nil {
			return cut, 0, err
		}
		if excess <= tolerance.Curve {
			continue
		}
		slope, largest := 0.0, 0.0
		for k, a := range cut.Normal {
			slope, largest = slope+a*v[k], max(largest, math.Abs(a))
		}
		if slope > tolerance.Feasibility*largest {
			for k := range cut.Normal {
				far[k] = cut.Normal[k] / largest
			}
			return convex.Halfspace{Normal: far}, slope / largest, nil
		}
	}
	return convex.Halfspace{}, 0, nil
}

func (cone) Outline(_, _ []float64) []convex.Halfspace { return nil }
