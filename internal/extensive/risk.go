package extensive

import (
	"context"
	"fmt"
	"math"

	"github.com/sunder-opt/sunder/internal/ambiguity"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// termsPerPiece estimates the nonzeros in a row of an ambiguity set's dual.
const termsPerPiece = 3

// Program returns the deterministic equivalent of a valid problem as a minimisation, with its columns in the order of
// [Build]. Under an ambiguity set it takes the problem's risk, and may have a curve.
func Program(ctx context.Context, p *model.Problem, risk *ambiguity.Risk) (*program.Program, error) {
	b, err := build(ctx, p, 0)
	if err != nil {
		return nil, err
	}
	form := b.program()
	if p.Risk.Neutral() {
		return form, nil
	}
	return form, risk.Extend(ctx, form, b.costs)
}

func (b *builder) program() *program.Program {
	return &program.Program{
		Problem: *LP(b.form), Constant: b.sign() * b.form.Constant, Names: make([]string, len(b.form.Columns)),
	}
}

// sign turns a cost into one to be minimised, and back.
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

// buildDualised is Build under an ambiguity set.
func buildDualised(ctx context.Context, p *model.Problem) (*model.Problem, error) {
	p = ambiguity.Normalized(p)
	risk, err := ambiguity.Open(ctx, p, nil, "")
	if err != nil {
		return nil, err
	}
	if math.IsInf(risk.Pieces(), 1) {
		return nil, &model.InputError{Message: fmt.Sprintf("the ambiguity set %s is not a polytope, so the extensive "+
			"form is not linear; write a model file (.yaml) instead", p.Risk.Kind)}
	}
	b, err := build(ctx, p, risk.Pieces())
	if err != nil {
		return nil, err
	}
	form, dual := b.form, b.program()
	if err := risk.Dualise(ctx, dual, b.costs); err != nil {
		return nil, err
	}
	prefix := "risk" + b.separator
	for j := len(form.Columns); j < len(dual.Cost); j++ {
		form.Columns = append(form.Columns, model.Column{
			Name: prefix + dual.Names[j], Cost: b.sign()*dual.Cost[j] + 0, Lower: dual.Lower[j], Upper: dual.Upper[j],
			Stage: model.Second,
		})
	}
	for i, from := range dual.Rows[len(form.Rows):] {
		row := model.Row{Name: fmt.Sprint(prefix, "row", i+1), Sense: model.LessEqual, RHS: from.Upper}
		for k, j := range from.Index {
			row.Terms = append(row.Terms, model.Term{Column: int(j), Coefficient: from.Value[k]})
		}
		form.Rows = append(form.Rows, row)
	}
	return form, nil
}
