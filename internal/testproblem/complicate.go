package testproblem

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/sunder-opt/sunder/pkg/model"
)

// Extras say what [Complicate] adds.
type Extras struct {
	// BinaryFirst makes the whole first stage binary.
	BinaryFirst bool
	// Integers go in the second stage. Disjunctions and Curves go in either.
	Integers, Disjunctions, Curves bool
}

// Complicate makes a drawn problem discrete or nonlinear, in place. Disjunctions take only columns with finite bounds.
func Complicate(p *model.Problem, seed uint64, extras Extras) *model.Problem {
	b := &builder{Rand: rand.New(rand.NewPCG(seed, 0xc0de)), p: p}
	var bounded [model.Second + 1][]int
	for j := range p.Columns {
		c := &p.Columns[j]
		if c.Stage == model.First && extras.BinaryFirst {
			c.Lower, c.Upper, c.Integer = 0, 1, true
		}
		finite := !math.IsInf(c.Upper-c.Lower, 1)
		if c.Stage == model.Second && extras.Integers && finite {
			c.Integer = b.IntN(3) > 0
		}
		if finite {
			bounded[model.Second] = append(bounded[model.Second], j)
		}
		if finite && c.Stage == model.First {
			bounded[model.First] = append(bounded[model.First], j)
		}
	}
	for _, stage := range []model.Stage{model.First, model.Second, model.Second} {
		if extras.Disjunctions && len(bounded[stage]) > 0 && b.IntN(3) > 0 {
			b.addDisjunction(stage, bounded[stage])
		}
		if extras.Curves && len(bounded[stage]) > 0 && b.IntN(3) > 0 {
			b.addCurves(stage, bounded[stage])
		}
	}
	return p
}

// addDisjunction adds a choice between rows that each hold on a part of the columns' box.
func (b *builder) addDisjunction(stage model.Stage, columns []int) {
	d := model.Disjunction{Name: fmt.Sprint("d", len(b.p.Disjunctions))}
	for k := range 2 + b.IntN(2) {
		row := model.Row{Name: fmt.Sprint(d.Name, "_", k), Sense: model.LessEqual, RHS: b.number(1)}
		for _, j := range columns {
			if a, c := b.number(3), b.p.Columns[j]; a != 0 && b.IntN(2) == 0 {
				row.Terms, row.RHS = append(row.Terms, model.Term{Column: j, Coefficient: a}), row.RHS+a*(c.Lower+c.Upper)/2
			}
		}
		d.Alternatives = append(d.Alternatives, model.Alternative{Indicator: len(b.p.Columns), Rows: []int{len(b.p.Rows)}})
		b.p.Rows = append(b.p.Rows, row)
		b.p.Columns = append(b.p.Columns, model.Column{
			Name: row.Name + "_chosen", Cost: b.number(2), Upper: 1, Integer: true, Stage: stage,
		})
	}
	b.p.Disjunctions = append(b.p.Disjunctions, d)
}

// addCurves adds a square to the objective, and keeps two columns in a disc or under an exponential.
func (b *builder) addCurves(stage model.Stage, columns []int) {
	number := func(v float64) model.Expression { return model.Expression{Value: v} }
	apply := func(op model.Operator, operands ...model.Expression) model.Expression {
		return model.Expression{Operator: op, Operands: operands}
	}
	offset := func() model.Expression {
		j := columns[b.IntN(len(columns))]
		c := b.p.Columns[j]
		return apply(model.OpSum, model.Expression{Operator: model.OpColumn, Item: j}, number(b.number(1)-(c.Lower+c.Upper)/2))
	}
	weight := float64(1+b.IntN(8)) / 4
	if b.p.Maximize {
		weight = -weight
	}
	limit := apply(model.OpSum, apply(model.OpPower, offset(), number(2)), apply(model.OpExp, offset()))
	if b.IntN(2) == 0 {
		limit = apply(model.OpNorm, number(2), offset(), offset())
	}
	b.p.Functions = append(b.p.Functions,
		model.Function{
			Row: model.Objective, Stage: stage,
			Expression: apply(model.OpProduct, number(weight), apply(model.OpPower, offset(), number(2))),
		},
		model.Function{Row: len(b.p.Rows), Expression: limit})
	b.p.Rows = append(b.p.Rows, model.Row{Name: fmt.Sprint("r", len(b.p.Rows)), Sense: model.LessEqual, RHS: 3 + b.number(1)})
}
