package program

import (
	"fmt"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/model"
)

// builder makes one stage's program from a deterministic problem.
type builder struct {
	*Program
	template *Template
	source   *model.Problem
	stage    model.Stage
	sign     float64
	position []int32 // of each of the source's columns, or -1
	// functions has each nonlinear row's function, and placed the program's number for each row that always holds and
	// is not semi-infinite.
	functions map[int]*model.Function
	placed    map[int]int
}

func (t *Template) newBuilder(source *model.Problem, stage model.Stage) *builder {
	b := &builder{
		Program: &Program{}, template: t, source: source, stage: stage, sign: 1,
		position:  slices.Repeat([]int32{-1}, len(source.Columns)),
		functions: map[int]*model.Function{}, placed: map[int]int{},
	}
	if source.Maximize {
		b.sign = -1
	}
	for j, c := range source.Columns {
		if k := len(b.Cost); c.Stage == model.First {
			b.position[j] = b.AddColumn(c.Name, t.First.Lower[k], t.First.Upper[k])
			b.Integer[k] = c.Integer
		}
	}
	for j, c := range source.Columns {
		if k := len(b.Cost); c.Stage == model.Second && stage == model.Second {
			b.position[j] = b.AddColumn(c.Name, c.Lower, c.Upper)
			b.Integer[k], b.Cost[k] = c.Integer, b.sign*c.Cost
		}
	}
	return b
}

func (b *builder) build() (*Program, error) {
	for _, step := range []func() error{b.addCosts, b.addRows, b.addDisjunctions, b.addEffects} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	for _, statement := range b.source.Logic {
		if b.owns(b.template.isSecondLogic(&statement)) {
			b.Logic = append(b.Logic, b.renumbered(statement))
		}
	}
	return b.Program, nil
}

// owns reports whether what is, or is not, of the second stage belongs in this program.
func (b *builder) owns(second bool) bool { return second == (b.stage == model.Second) }

func (b *builder) space() convex.Space {
	return convex.Space{
		Position: b.position, Lower: b.Lower, Upper: b.Upper, Names: b.Names, Parameters: b.source.Parameters,
	}
}

// adopt appends a lifting's columns to the program, and its constraints to a term.
func (b *builder) adopt(lifting *convex.Lifting, into *Term) {
	for k, name := range lifting.Names {
		into.Private = append(into.Private, b.AddColumn(name, lifting.Lower[k], lifting.Upper[k]))
	}
	into.Rows, into.Curves = append(into.Rows, lifting.Rows...), append(into.Curves, lifting.Curves...)
}

func (b *builder) addCosts() error {
	var always Term
	for k := range b.source.Functions {
		f := &b.source.Functions[k]
		if f.Row != model.Objective {
			b.functions[f.Row] = f
			continue
		}
		if !b.owns(f.Stage != model.First) {
			continue
		}
		lifting, err := convex.LiftCost(f, b.sign, b.space())
		if err != nil {
			return err
		}
		b.adopt(&lifting, &always)
		b.Constant += lifting.Constant
		for k, j := range lifting.Cost.Index {
			if int(j) < b.Given { // a given column costs nothing, so a copy of it pays
				twin := b.AddColumn(b.Names[j], b.Lower[j], b.Upper[j])
				always.Rows, j = append(always.Rows, lp.Row{Index: []int32{j, twin}, Value: []float64{1, -1}}), twin
			}
			b.Cost[j] += lifting.Cost.Value[k]
		}
	}
	b.Rows, b.Curves = always.Rows, always.Curves
	return nil
}

func (b *builder) addRows() error {
	conditional := make([]bool, len(b.source.Rows))
	for _, d := range b.source.Disjunctions {
		for _, alternative := range d.Alternatives {
			for _, i := range alternative.Rows {
				conditional[i] = true
			}
		}
	}
	always := Term{Rows: b.Rows, Curves: b.Curves}
	for i := range b.source.Rows {
		if conditional[i] || !b.owns(b.template.SecondRow[i]) {
			continue
		}
		if f := b.functions[i]; b.source.Uncertainty != nil && (f == nil || f.ForAll == nil) {
			b.placed[i] = len(always.Rows)
		}
		if err := b.addRow(i, &always); err != nil {
			return err
		}
	}
	b.Rows, b.Curves = always.Rows, always.Curves
	return nil
}

func (b *builder) addRow(i int, into *Term) error {
	terms := b.source.Rows[i].Terms
	row := lp.Row{Index: make([]int32, 0, len(terms)), Value: make([]float64, 0, len(terms))}
	row.Lower, row.Upper = b.source.Rows[i].Bounds()
	for _, term := range terms {
		if term.Coefficient != 0 {
			row.Index, row.Value = append(row.Index, b.position[term.Column]), append(row.Value, term.Coefficient)
		}
	}
	f := b.functions[i]
	if f == nil {
		into.Rows = append(into.Rows, row)
		return nil
	}
	lifting, err := convex.LiftRow(f, row, b.space())
	if err == nil {
		b.adopt(&lifting, into)
	}
	return err
}

func (b *builder) addDisjunctions() error {
	for _, d := range b.source.Disjunctions {
		if !b.owns(b.template.isSecond(d)) {
			continue
		}
		terms := make([]Term, len(d.Alternatives))
		for k, alternative := range d.Alternatives {
			term := &terms[k]
			if alternative.Indicator == model.NoColumn {
				term.Indicator = b.AddColumn(fmt.Sprintf("%s.choice.%d", d.Name, k+1), 0, 1)
				b.Integer[term.Indicator] = true
			} else {
				term.Indicator = b.position[alternative.Indicator]
			}
			for _, i := range alternative.Rows {
				if err := b.addRow(i, term); err != nil {
					return err
				}
			}
		}
		b.Disjunctions = append(b.Disjunctions, Disjunction{Name: d.Name, Terms: terms})
	}
	return nil
}

func (t *Template) isSecond(d model.Disjunction) bool {
	return slices.ContainsFunc(d.Alternatives, func(a model.Alternative) bool {
		return a.Indicator != model.NoColumn && t.Core.Columns[a.Indicator].Stage == model.Second ||
			slices.ContainsFunc(a.Rows, func(i int) bool { return t.SecondRow[i] })
	})
}

func (b *builder) addEffects() error {
	if b.source.Uncertainty == nil || b.stage == model.First {
		return nil
	}
	for _, effect := range b.source.Uncertainty.Effects {
		row, found := b.placed[effect.Row]
		if !found {
			return &model.InputError{Message: fmt.Sprintf(
				"the uncertain parameter %q is in %q, which is part of a disjunction or holds for all of a set; "+
					"uncertain parameters can stand in plain second-stage constraints only",
				b.source.Uncertainty.Parameters[effect.Parameter].Name, b.source.Rows[effect.Row].Name)}
		}
		if effect.Row = row; effect.Column != model.NoColumn {
			effect.Column = int(b.position[effect.Column])
		}
		b.Effects = append(b.Effects, effect)
	}
	return nil
}

func (b *builder) renumbered(statement model.Proposition) model.Proposition {
	if statement.Connective == model.Atom {
		statement.Column = int(b.position[statement.Column])
	}
	statement.Operands = slices.Clone(statement.Operands)
	for k, operand := range statement.Operands {
		statement.Operands[k] = b.renumbered(operand)
	}
	return statement
}
