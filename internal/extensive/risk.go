package extensive

import (
	"context"

	"github.com/sunder-opt/sunder/internal/ambiguity"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// Program returns the deterministic equivalent of a valid problem as a minimisation, with its columns in the order of
// [Build]. Under an ambiguity set it takes the problem's risk, and may have a curve.
func Program(ctx context.Context, p *model.Problem, risk *ambiguity.Risk) (*program.Program, error) {
	b, err := build(ctx, p)
	if err != nil {
		return nil, err
	}
	form := &program.Program{
		Problem: *LP(b.form), Constant: b.sign() * b.form.Constant, Names: make([]string, len(b.form.Columns)),
	}
	if p.Risk.Neutral() {
		return form, nil
	}
	return form, risk.Extend(ctx, form, b.costs)
}

// sign turns a cost into one to be minimised.
func (b *builder) sign() float64 {
	if b.core.Maximize {
		return -1
	}
	return 1
}

// setCostAside takes the current scenario's costs out of the objective, for the risk to weigh.
func (b *builder) setCostAside() {
	var cost oracle.Cut
	for j := b.columnBase; j < len(b.form.Columns); j++ {
		if c := &b.form.Columns[j]; c.Cost != 0 {
			cost.Index, cost.Slope, c.Cost = append(cost.Index, int32(j)), append(cost.Slope, b.sign()*c.Cost), 0
		}
	}
	b.costs = append(b.costs, cost)
}
