package program

import (
	"slices"

	"github.com/sunder-opt/sunder/internal/decompose"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Template is a problem without its distribution. It is plain data that can travel to a worker, and is not changed by
// making programs of it.
type Template struct {
	// Core has every column staged, and no factors or risk.
	Core model.Problem
	// SecondRow says which of the core's rows belong to the second stage.
	SecondRow []bool
	// First has the first stage's expected costs, its bounds, and its rows that are linear and always hold. The bounds
	// may be tightened before the scenarios' programs are made.
	First    lp.Problem
	Constant float64
}

// NewTemplate takes the template out of a valid problem.
func NewTemplate(p *model.Problem) (*Template, error) {
	first, err := decompose.FirstStageOf(p)
	if err != nil {
		return nil, err
	}
	t := &Template{Core: *p, SecondRow: first.SecondRow, First: first.LP, Constant: first.Constant}
	t.Core.Columns = slices.Clone(p.Columns)
	for j, stage := range p.Stages() {
		t.Core.Columns[j].Stage = stage
	}
	t.Core.Factors, t.Core.Marginals, t.Core.Risk, t.Core.Data, t.Core.Warnings = nil, nil, nil, nil, nil
	return t, nil
}

// FirstStage returns the first stage's program. The model's first-stage columns lead it, in their order.
func (t *Template) FirstStage() (*Program, error) {
	b := t.newBuilder(&t.Core, model.First)
	copy(b.Cost, t.First.Cost)
	b.Constant = t.Constant
	return b.build()
}

// Scenario returns the second stage's program after the changes. The model's first-stage columns are its given ones,
// and the second-stage columns follow in their order. Changes to the constant and to first-stage costs do not count:
// the first stage has their expectation.
func (t *Template) Scenario(changes []model.Change) (*Program, error) {
	b := t.newBuilder(changed(&t.Core, changes), model.Second)
	b.Given = len(t.First.Cost)
	return b.build()
}

// changed returns the core after the changes. It shares the terms of the rows that stay as they are.
func changed(core *model.Problem, changes []model.Change) *model.Problem {
	p := *core
	p.Columns, p.Rows, p.Parameters = slices.Clone(p.Columns), slices.Clone(p.Rows), slices.Clone(p.Parameters)
	owned := map[int]bool{}
	for _, c := range changes {
		switch c.Field {
		case model.RHS:
			p.Rows[c.Row].RHS = c.Value
		case model.Range:
			p.Rows[c.Row].Ranged, p.Rows[c.Row].Range = true, c.Value
		case model.Coefficient:
			row := &p.Rows[c.Row]
			if !owned[c.Row] {
				owned[c.Row], row.Terms = true, slices.Clone(row.Terms)
			}
			if k := slices.IndexFunc(row.Terms, func(t model.Term) bool { return t.Column == c.Column }); k >= 0 {
				row.Terms[k].Coefficient = c.Value
			} else {
				row.Terms = append(row.Terms, model.Term{Column: c.Column, Coefficient: c.Value})
			}
		case model.Cost:
			p.Columns[c.Column].Cost = c.Value
		case model.Lower:
			p.Columns[c.Column].Lower = c.Value
		case model.Upper:
			p.Columns[c.Column].Upper = c.Value
		case model.Parameter:
			p.Parameters[c.Row] = c.Value
		case model.Constant:
		}
	}
	return &p
}
