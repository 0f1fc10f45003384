package convexify

import (
	"math"
	"slices"
	"sort"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/program"
)

// union is the hull of the terms as an LP. Its columns are the given ones and then each term's. Its rows are (46) and
// (48), then each term's, then the cuts. Equation (47) is not needed, since the copies carry the costs.
type union struct {
	solver        *outer.Solver
	columns, rows int // but for the cuts
	entries       int
	// lower and upper are the box that the rows now have.
	lower, upper []float64
}

// unite loads the terms. Head, if not nil, has the states of the given columns and the leading rows; with the terms' own
// states it starts the LP near where the last one ended.
func (h *Hierarchy) unite(head lp.Basis) (*union, error) {
	p := &program.Program{Constant: h.source.Constant}
	for j := range h.source.Given {
		p.AddColumn(h.source.Names[j], h.source.Lower[j], h.source.Upper[j])
	}
	for _, j := range h.linking {
		p.Rows = append(p.Rows, lp.Row{Index: []int32{j}, Value: []float64{-1}})
	}
	p.Rows = append(p.Rows, lp.Row{Lower: 1, Upper: 1})
	u := &union{}
	var cuts []lp.Row
	for _, t := range h.terms {
		t.offset, t.firstRow = int32(len(p.Cost)), len(p.Rows)
		place := p.Attach(t.block)
		copy(p.Cost[t.offset:], t.block.Cost)
		for i := range len(h.linking) + 1 {
			summand := t.Weight
			if i < len(h.linking) {
				summand = t.Place[h.linking[i]]
			}
			p.Rows[i].Index, p.Rows[i].Value = append(p.Rows[i].Index, place[summand]), append(p.Rows[i].Value, 1)
		}
		for _, cut := range t.cuts {
			cut.Index = program.Renumber(cut.Index, place)
			cuts = append(cuts, cut)
		}
		for k := range t.block.Curves {
			u.entries += cutsPerCurve * len(t.block.Curves[k].Index)
		}
	}
	for i := range p.Rows {
		u.entries += len(p.Rows[i].Index)
	}
	solver, err := outer.New(h.backend, p)
	if err != nil {
		return nil, err
	}
	u.solver, u.columns, u.rows = solver, len(p.Cost), len(p.Rows)
	if solver.AddCuts(cuts); head != nil {
		solver.SetBasis(h.joinBases(head))
	}
	return u, nil
}

// cutsPerCurve is how many cuts a curve is expected to keep.
const cutsPerCurve = 3

func (h *Hierarchy) joinBases(head lp.Basis) lp.Basis {
	given := h.source.Given
	columns, rows, cuts := slices.Clone(head[:given]), slices.Clone(head[given:]), lp.Basis(nil)
	for _, t := range h.terms {
		n, m := len(t.block.Cost), len(t.block.Rows)
		if t.basis == nil {
			t.basis = slices.Concat(slices.Repeat(lp.Basis{lp.AtLower}, n), slices.Repeat(lp.Basis{lp.Basic}, m+len(t.cuts)))
		}
		columns, rows, cuts = append(columns, t.basis[:n]...), append(rows, t.basis[n:n+m]...), append(cuts, t.basis[n+m:]...)
	}
	return slices.Concat(columns, rows, cuts)
}

// remember gives each term its cuts and its share of the basis, and returns the rest of that.
func (h *Hierarchy) remember() (head lp.Basis) {
	u := h.union
	basis := u.solver.Basis()
	columns, rows := basis[:u.columns], basis[u.columns:]
	for _, t := range h.terms {
		t.cuts, t.basis = nil, slices.Concat(columns[t.offset:][:len(t.block.Cost)], rows[t.firstRow:][:len(t.block.Rows)])
	}
	for i, cut := range u.solver.LP().Rows[u.rows:] {
		if len(cut.Index) == 0 {
			continue
		}
		t := h.terms[sort.Search(len(h.terms), func(k int) bool { return h.terms[k].offset > cut.Index[0] })-1]
		cut.Index = slices.Clone(cut.Index)
		for k := range cut.Index {
			cut.Index[k] -= t.offset
		}
		t.cuts, t.basis = append(t.cuts, cut), append(t.basis, rows[u.rows+i])
	}
	return slices.Concat(columns[:h.source.Given], rows[:len(h.linking)+1])
}

// confine makes the box that of equation (51): lower·γ ≤ u ≤ upper·γ in each term.
func (h *Hierarchy) confine(lower, upper []float64) {
	u := h.union
	for k, j := range h.linking {
		if u.lower != nil && lower[j] == u.lower[j] && upper[j] == u.upper[j] {
			continue
		}
		for _, t := range h.terms {
			u.setSide(t, 2*k, lower[j], 0, math.Inf(1))
			u.setSide(t, 2*k+1, upper[j], math.Inf(-1), 0)
		}
	}
	u.lower, u.upper = lower, upper
}

// setSide keeps u − bound·γ between from and to, in one of a term's rows.
func (u *union) setSide(t *term, row int, bound, from, to float64) {
	if math.IsInf(bound, 0) {
		bound, from, to = 0, math.Inf(-1), math.Inf(1)
	}
	u.solver.SetCoefficient(t.firstRow+row, t.offset+t.Weight, -bound)
	u.solver.SetSides(t.firstRow+row, from, to)
}
