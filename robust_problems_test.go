package sunder_test

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sunder-opt/sunder/pkg/model"
)

// drawSet returns a small uncertainty set that is not empty. The seed's remainder picks its kind.
func drawSet(r *rand.Rand, seed uint64) *model.Uncertainty {
	u := &model.Uncertainty{}
	count := 3 + r.IntN(3)
	if seed%11 == 7 {
		count = 5
	}
	for j := range count {
		lower := float64(r.IntN(3) - 1)
		u.Parameters = append(u.Parameters, model.UncertainParameter{
			Name: fmt.Sprint("u", j), Lower: lower, Upper: lower + float64(1+r.IntN(2)),
		})
	}
	// constrain takes weights on the parameters' shares of their ranges.
	constrain := func(sense model.Sense, side float64, weights ...float64) {
		row := model.Row{Name: fmt.Sprint("set", len(u.Constraints)), Sense: sense, RHS: side}
		for j, w := range weights[:min(len(weights), len(u.Parameters))] {
			if p := u.Parameters[j]; w != 0 {
				row.Terms = append(row.Terms, model.Term{Column: j, Coefficient: w / (p.Upper - p.Lower)})
				row.RHS += w * p.Lower / (p.Upper - p.Lower)
			}
		}
		u.Constraints = append(u.Constraints, row)
	}
	switch seed % 11 {
	case 0: // a box, one side of which is flat
		u.Parameters[0].Upper = u.Parameters[0].Lower
	case 1:
		constrain(model.LessEqual, 2, 1, 1, 1, 1, 1)
	case 2:
		constrain(model.LessEqual, 0.3+2*r.Float64(), 1, 1, 1, 1, 1)
	case 3:
		constrain(model.LessEqual, 2, 1, 1, 1, 1, 1)
		constrain(model.GreaterEqual, -1, -1, -1)
	case 4:
		constrain(model.Sense(r.IntN(3)), 0.3, 1, -1, 1, -1)
	case 5: // an odd cycle, whose polytope has a vertex of halves
		constrain(model.LessEqual, 1, 1, 1, 0)
		constrain(model.LessEqual, 1, 0, 1, 1)
		constrain(model.LessEqual, 1, 1, 0, 1)
	case 6:
		constrain(model.LessEqual, 1.7, 1, 1, 1, 1, 1)
		constrain(model.LessEqual, 1, 1, 1)
	default:
		rows, senses := 1+r.IntN(3), 3
		if seed%11 == 7 {
			rows, senses = 9, 2
		}
		for i := range rows {
			weights := make([]float64, len(u.Parameters))
			for j := range weights {
				weights[j] = float64(r.IntN(6) - 2)
			}
			weights[i%count] = 2
			sense := model.Sense(2 - r.IntN(senses))
			constrain(sense, 0.4*floats.Sum(weights)+[]float64{0, 0.5, -0.5}[sense], weights...)
		}
	}
	return u
}

// drawRobust returns a small robust problem. Some scenarios leave some first stages without a second, parameters
// multiply first-stage columns, and one in three problems has columns without bounds.
func drawRobust(seed uint64, curved bool) *model.Problem {
	r := rand.New(rand.NewPCG(seed, 5))
	p := &model.Problem{Uncertainty: drawSet(r, seed), Maximize: seed%5 == 0, Constant: 3}
	const first, second = 4, 5
	sign, wild := map[bool]float64{false: 1, true: -1}[p.Maximize], seed%3 == 0
	for j := range first + second {
		c := model.Column{
			Name: fmt.Sprint("c", j), Stage: model.Second, Cost: sign * float64(r.IntN(10)-2),
			Lower: -float64(r.IntN(2)), Upper: float64(2 + r.IntN(5)),
		}
		if j < first {
			c.Stage, c.Integer = model.First, j < 2 && seed%7 > 1
		}
		if wild && !c.Integer && r.IntN(2) == 0 {
			c.Upper = math.Inf(1)
		}
		p.Columns = append(p.Columns, c)
	}
	for i := range 4 {
		row := model.Row{Name: fmt.Sprint("r", i), Sense: model.GreaterEqual, RHS: float64(r.IntN(14))}
		if r.IntN(8) == 0 {
			row.Sense = model.Equal
		}
		for j := range p.Columns {
			if a := float64(r.IntN(7) - 2); a != 0 && r.IntN(4) > 0 {
				row.Terms = append(row.Terms, model.Term{Column: j, Coefficient: a})
			}
		}
		p.Rows = append(p.Rows, row)
		for j := range p.Uncertainty.Parameters {
			effect := model.Effect{Row: i, Parameter: j, Column: model.NoColumn, Coefficient: float64(r.IntN(9) - 6)}
			if r.IntN(4) == 0 {
				effect.Column, effect.Coefficient = r.IntN(first), effect.Coefficient/2
			}
			if j == i%3 || r.IntN(3) == 0 {
				p.Uncertainty.Effects = append(p.Uncertainty.Effects, effect)
			}
		}
	}
	if curved {
		p.Functions = []model.Function{
			{Row: model.Objective, Stage: model.Second, Expression: square(first, 0.5*sign)},
		}
		if p.Columns[0].Integer { // it switches the squared column on
			p.Columns[0].Lower, p.Columns[0].Upper, p.Columns[first].Lower = 0, 1, 0
			p.Rows = append(p.Rows, model.Row{
				Name: "switch", Sense: model.LessEqual, Terms: []model.Term{{Column: 0, Coefficient: -6}, {Column: first, Coefficient: 1}},
			})
		}
		if p.Rows[0].Sense != model.Equal {
			p.Functions = append(p.Functions, model.Function{Row: 0, Expression: square(first+1, -0.2)})
		}
	}
	return p
}

func square(column int, factor float64) model.Expression {
	return model.Expression{Operator: model.OpProduct, Operands: []model.Expression{{Value: factor}, {
		Operator: model.OpPower, Operands: []model.Expression{{Operator: model.OpColumn, Item: column}, {Value: 2}},
	}}}
}

// verticesOf solves every choice of as many sides as there are parameters.
func verticesOf(u *model.Uncertainty) (vertices [][]float64) {
	n := len(u.Parameters)
	var normals [][]float64
	var offsets []float64
	side := func(terms []model.Term, sign, offset float64) {
		normal := make([]float64, n)
		for _, term := range terms {
			normal[term.Column] = sign * term.Coefficient
		}
		if !math.IsInf(offset, 0) {
			normals, offsets = append(normals, normal), append(offsets, sign*offset)
		}
	}
	for j, p := range u.Parameters {
		side([]model.Term{{Column: j, Coefficient: 1}}, -1, p.Lower)
		side([]model.Term{{Column: j, Coefficient: 1}}, 1, p.Upper)
	}
	for _, row := range u.Constraints {
		lower, upper := row.Bounds()
		side(row.Terms, -1, lower)
		side(row.Terms, 1, upper)
	}
	for choice := range uint(1) << len(normals) {
		if bits.OnesCount(choice) != n {
			continue
		}
		var a, b []float64
		for k := range normals {
			if choice>>k&1 == 1 {
				a, b = append(a, normals[k]...), append(b, offsets[k])
			}
		}
		v := make([]float64, n)
		inside := mat.NewVecDense(n, v).SolveVec(mat.NewDense(n, n, a), mat.NewVecDense(n, b)) == nil
		for k := range normals {
			inside = inside && floats.Dot(normals[k], v) <= offsets[k]+1e-9
		}
		if inside && !slices.ContainsFunc(vertices, func(w []float64) bool { return floats.EqualApprox(v, w, 1e-9) }) {
			vertices = append(vertices, v)
		}
	}
	return vertices
}

// overPoints returns a problem from drawRobust with only the listed values of its parameters, as one stage.
func overPoints(p *model.Problem, points [][]float64) *model.Problem {
	first := slices.IndexFunc(p.Columns, func(c model.Column) bool { return c.Stage == model.Second })
	flat := &model.Problem{Maximize: p.Maximize, Constant: p.Constant, Columns: slices.Clone(p.Columns[:first])}
	flat.Columns = append(flat.Columns, model.Column{
		Name: "worst", Cost: 1, Lower: math.Inf(-1), Upper: math.Inf(1), Stage: model.First,
	})
	for k, point := range points {
		shift, rows := len(flat.Columns)-first, len(flat.Rows)
		worst := model.Row{
			Name: fmt.Sprint("worst", k), Terms: []model.Term{{Column: first, Coefficient: -1}},
			Sense: map[bool]model.Sense{false: model.LessEqual, true: model.GreaterEqual}[p.Maximize],
		}
		for _, c := range p.Columns[first:] {
			worst.Terms = append(worst.Terms, model.Term{Column: len(flat.Columns), Coefficient: c.Cost})
			c.Name, c.Cost, c.Stage = fmt.Sprint(c.Name, "_", k), 0, model.First
			flat.Columns = append(flat.Columns, c)
		}
		for i := range p.Rows {
			flat.Rows = append(flat.Rows, rowAt(p, i, point, first, shift))
		}
		for _, f := range p.Functions {
			f.Expression = square(f.Expression.Operands[1].Operands[0].Item+shift, f.Expression.Operands[0].Value)
			if f.Row != model.Objective {
				flat.Functions = append(flat.Functions, model.Function{Row: rows + f.Row, Expression: f.Expression})
			} else {
				flat.Functions = append(flat.Functions, model.Function{Row: len(flat.Rows), Expression: f.Expression})
			}
		}
		flat.Rows = append(flat.Rows, worst)
	}
	return flat
}

// rowAt returns a row at some values of the parameters, with the second stage's columns moved on by shift.
func rowAt(p *model.Problem, i int, point []float64, first, shift int) model.Row {
	row, dense := p.Rows[i], make([]float64, len(p.Columns))
	for _, term := range row.Terms {
		dense[term.Column] = term.Coefficient
	}
	for _, e := range p.Uncertainty.Effects {
		if e.Row == i && e.Column == model.NoColumn {
			row.RHS -= e.Coefficient * point[e.Parameter]
		} else if e.Row == i {
			dense[e.Column] += e.Coefficient * point[e.Parameter]
		}
	}
	row.Name, row.Terms = fmt.Sprint(row.Name, "_", shift), nil
	for j, a := range dense {
		if j >= first {
			j += shift
		}
		if math.Abs(a) > 1e-12 {
			row.Terms = append(row.Terms, model.Term{Column: j, Coefficient: a})
		}
	}
	return row
}
