package liftproject

// The cut-generating LP, in the form of its dual. Let z* lie at distance f above the floor of column k, and let each
// inequality g·z ≥ h have the slack s at z*. Then z* is a mixture of a point above the split, with weight λ, and one
// below it, if and only if δ = 0 in
//
//	min δ   s.t.   λ·s + g·d ≥ −δ‖g‖         d_k − (1 − f)·λ ≥ −δ      (above)
//	               (1 − λ)·s − g·d ≥ −δ‖g‖   d_k − f·(1 − λ) ≥ −δ      (below)
//
// The multipliers of each line combine to an inequality that holds on its side of the split. Columns that lie at a bound,
// and so all of a binary first stage, are left out: the LP is solved on their face, and the cut lifted afterwards.

import (
	"context"
	"math"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// The CGLP's first columns; those of d follow.
const (
	depthColumn = iota
	weightColumn
)

// inequality is sign × the row's terms ≥ limit.
type inequality struct {
	row         *lp.Row
	sign, limit float64
	// split is the column on which it was derived, or -1.
	split int
	// norm and slack are on the face, and slack is in units of norm.
	norm, slack float64
}

func appendSides(list []inequality, row *lp.Row, split int) []inequality {
	if !math.IsInf(row.Lower, -1) {
		list = append(list, inequality{row: row, sign: 1, limit: row.Lower, split: split})
	}
	if !math.IsInf(row.Upper, 1) {
		list = append(list, inequality{row: row, sign: -1, limit: -row.Upper, split: split})
	}
	return list
}

// cglp separates one point on any of several splits. Each inequality has a row for the side above and one for the side
// below, and then so has each split.
type cglp struct {
	program      *program.Program
	z            []float64
	splits       []int
	inequalities []inequality
	// place has each column's place in the LP, or 0 for one at a bound.
	place []int32
	lp    lp.Solver
}

func newCGLP(backend lp.Backend, p *program.Program, valid []inequality, z []float64, splits []int) (*cglp, error) {
	g := &cglp{program: p, z: z, splits: splits, place: make([]int32, len(z))}
	inf := math.Inf(1)
	q := &lp.Problem{Cost: []float64{1, 0}, Lower: []float64{0, 0}, Upper: []float64{inf, 1}}
	for j, v := range z {
		if min(v-p.Lower[j], p.Upper[j]-v) > tolerance.WholeTerms {
			g.place[j] = int32(len(q.Cost))
			q.Cost, q.Lower, q.Upper = append(q.Cost, 0), append(q.Lower, -inf), append(q.Upper, inf)
			valid = appendSides(valid, &lp.Row{Index: []int32{int32(j)}, Value: []float64{1}, Lower: p.Lower[j], Upper: p.Upper[j]}, -1)
		}
	}
	for _, in := range valid {
		if above, below := g.rowsOf(&in); in.norm > 0 {
			g.inequalities, q.Rows = append(g.inequalities, in), append(q.Rows, above, below)
		}
	}
	for _, j := range splits {
		f, index := z[j]-math.Floor(z[j]), []int32{depthColumn, weightColumn, g.place[j]}
		if g.place[j] == 0 { // at a bound that is not whole
			index = index[:2]
		}
		q.Rows = append(q.Rows, lp.Row{Index: index, Value: []float64{1, f - 1, 1}[:len(index)], Lower: -inf, Upper: inf},
			lp.Row{Index: index, Value: []float64{1, f, 1}[:len(index)], Lower: -inf, Upper: inf})
	}
	var err error
	g.lp, err = backend.New(q)
	return g, err
}

// rowsOf measures an inequality on the face, and returns its rows.
func (g *cglp) rowsOf(in *inequality) (above, below lp.Row) {
	for k, j := range in.row.Index {
		if g.place[j] > 0 {
			in.norm = max(in.norm, math.Abs(in.row.Value[k]))
		}
	}
	if in.norm == 0 {
		return above, below
	}
	if in.slack = (in.sign*in.row.Activity(g.z) - in.limit) / in.norm; in.slack < tolerance.WholeTerms {
		in.slack = 0
	}
	above = lp.Row{Index: []int32{depthColumn}, Value: []float64{1}, Upper: math.Inf(1)}
	below = lp.Row{Value: []float64{1}, Lower: -in.slack, Upper: math.Inf(1)}
	add := func(column int32, value float64) {
		if column > 0 && value != 0 {
			above.Index, above.Value, below.Value = append(above.Index, column), append(above.Value, value), append(below.Value, -value)
		}
	}
	add(weightColumn, in.slack)
	for k, j := range in.row.Index {
		add(g.place[j], in.sign*in.row.Value[k]/in.norm)
	}
	below.Index = above.Index
	return above, below
}

// separate looks for a cut on the k-th split. In order, it does without the cuts on that column and on later ones.
func (g *cglp) separate(ctx context.Context, k int, inOrder bool) (cut lp.Row, found bool, err error) {
	column, inf := g.splits[k], math.Inf(1)
	limit := func(pair int, above, below float64) {
		g.lp.SetRowBounds(2*pair, above, inf)
		g.lp.SetRowBounds(2*pair+1, below, inf)
	}
	for i, in := range g.inequalities {
		if inOrder && in.split >= column {
			limit(i, -inf, -inf)
		} else {
			limit(i, 0, -in.slack)
		}
	}
	pair := len(g.inequalities) + k
	limit(pair, 0, g.z[column]-math.Floor(g.z[column]))
	defer limit(pair, -inf, -inf)
	solution, err := g.lp.Solve(ctx, lp.Options{})
	if err != nil || solution.Status != lp.Optimal || solution.Objective <= tolerance.WholeTerms {
		return cut, false, err
	}
	above, below := g.combine(solution.Duals, 0), g.combine(solution.Duals, 1)
	above.onSplit, below.onSplit = max(0, solution.Duals[2*pair]), max(0, solution.Duals[2*pair+1])
	cut, found = g.lift(above, below, column)
	return cut, found, nil
}

// combine adds up the inequalities by their multipliers on one side.
func (g *cglp) combine(duals []float64, offset int) side {
	s := side{normal: make([]float64, len(g.z))}
	for i, in := range g.inequalities {
		if u := duals[2*i+offset] / in.norm; u > 0 {
			s.limit, s.size = s.limit+u*in.limit, s.size+math.Abs(u*in.limit)
			for k, j := range in.row.Index {
				s.normal[j] += u * in.sign * in.row.Value[k]
			}
		}
	}
	return s
}
