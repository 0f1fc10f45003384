package reformtest

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Given is how many given columns a random program has. Each lies between 0 and 1.
const Given = 2

// Parabola is the points (z, t) with t ≥ (z − its value)².
type Parabola float64

// Separate implements [convex.Set].
func (p Parabola) Separate(_ context.Context, v []float64) (convex.Halfspace, float64, error) {
	d := v[0] - float64(p)
	return p.tangent(v[0]), (d*d - v[1]) / max(1, d*d), nil
}

// Outline implements [convex.Set].
func (p Parabola) Outline(_, _ []float64) []convex.Halfspace {
	return []convex.Halfspace{p.tangent(float64(p) - 1), p.tangent(float64(p) + 1)}
}

func (p Parabola) tangent(z float64) convex.Halfspace {
	d := z - float64(p)
	size := max(1, math.Abs(2*d))
	return convex.Halfspace{Normal: []float64{2 * d / size, -1 / size}, Offset: (2*d*z - d*d) / size}
}

// Row returns lower ≤ the sum ≤ upper, where the terms alternate between a column and its coefficient.
func Row(lower, upper float64, terms ...float64) lp.Row {
	row := lp.Row{Lower: lower, Upper: upper}
	for pair := range slices.Chunk(terms, 2) {
		row.Index, row.Value = append(row.Index, int32(pair[0])), append(row.Value, pair[1])
	}
	return row
}

// Choose appends a disjunction with an indicator for each term, and returns those.
func Choose(p *program.Program, name string, terms ...program.Term) []int32 {
	indicators := make([]int32, len(terms))
	for k := range terms {
		indicators[k] = p.AddColumn(fmt.Sprint(name, k), 0, 1)
		terms[k].Indicator, p.Integer[indicators[k]] = indicators[k], true
	}
	p.Disjunctions = append(p.Disjunctions, program.Disjunction{Name: name, Terms: terms})
	return indicators
}

// Random draws a program with disjunctions that share columns, empty terms, logic, an integer column, and bounds that
// only rows give. It may be infeasible for some or all values of the given columns.
func Random(seed uint64, curved bool) *program.Program {
	r := rand.New(rand.NewPCG(seed, 1))
	whole := func(from, to int) float64 { return float64(from + r.IntN(to-from+1)) }
	p := &program.Program{Given: Given, Constant: whole(-3, 3)}
	const columns = Given + 4
	for j := range columns {
		if j < Given {
			p.AddColumn(fmt.Sprint("x", j), 0, 1)
		} else {
			p.AddColumn(fmt.Sprint("y", j), whole(-3, 1), whole(3, 8))
			p.Cost[j] = whole(-5, 5)
		}
	}
	p.Integer[2], p.Upper[2] = r.IntN(2) == 0, p.Lower[2]+2
	p.Upper[3], p.Rows = math.Inf(1), append(p.Rows, Row(math.Inf(-1), whole(4, 9), 3, 1, 4, 1, 0, -2))
	row := func() lp.Row {
		var terms []float64
		for _, j := range r.Perm(columns)[:1+r.IntN(3)] {
			terms = append(terms, float64(j), whole(1, 3)*float64(1-2*r.IntN(2)))
		}
		side := whole(-2, 6)
		return []lp.Row{Row(math.Inf(-1), side, terms...), Row(-side, math.Inf(1), terms...), Row(side-whole(0, 3), side, terms...)}[r.IntN(3)]
	}
	p.Rows = append(p.Rows, Row(whole(-2, 4), math.Inf(1), 2, 1, 3, 1, 5, 2, 1, whole(-3, 3)))
	binaries := Choose(p, "gap", program.Term{Rows: []lp.Row{Row(math.Inf(-1), 1.5, 5, 1)}}, program.Term{Rows: []lp.Row{Row(2.5, math.Inf(1), 5, 1)}})
	for d := range 2 {
		terms := make([]program.Term, 2+r.IntN(2))
		for k := range terms {
			t := &terms[k]
			if t.Rows = []lp.Row{row()}; curved && r.IntN(2) == 0 {
				square := p.AddColumn("square", 0, math.Inf(1))
				t.Private, t.Rows = []int32{square}, append(t.Rows, Row(math.Inf(-1), whole(0, 5), float64(square), 1, 5, -1))
				t.Curves = []convex.Curve{{Index: []int32{int32(1 + r.IntN(4)), square}, Set: Parabola(whole(0, 3))}}
			} else if r.IntN(2) == 0 {
				t.Rows = append(t.Rows, row())
			}
		}
		binaries = append(binaries, Choose(p, fmt.Sprint("d", d, "_"), terms...)...)
	}
	for _, j := range binaries {
		p.Cost[j] = whole(0, 3)
	}
	if r.IntN(2) == 0 {
		p.Logic = append(p.Logic, Statement(r, binaries, 2))
	}
	return p
}

// Statement draws a proposition of at most that depth.
func Statement(r *rand.Rand, columns []int32, depth int) model.Proposition {
	s := model.Proposition{Connective: model.Connective(r.IntN(int(model.Iff) + 1))}
	if depth == 0 || s.Connective == model.Atom {
		return model.Proposition{Column: int(columns[r.IntN(len(columns))])}
	}
	count := 2
	if s.Connective == model.Not {
		count = 1
	} else if s.Connective <= model.Xor {
		count += r.IntN(2)
	}
	for range count {
		s.Operands = append(s.Operands, Statement(r, columns, depth-1))
	}
	return s
}
