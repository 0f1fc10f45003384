package recourse

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sunder-opt/sunder/internal/lp"
)

const (
	largestBump    = 96  // rows that are left to a dense inverse
	worstCondition = 1e8 // of that inverse
)

// kernel is an optimal basis in the family's own rows, factorized: the square matrix of the tight rows and the basic
// columns. Singletons are peeled off into a triangular part, which is nearly all of it in practice, and the bump that
// remains is inverted. Its solves read the current subproblem's matrix, which must be the one that it was made from.
type kernel struct {
	// pivots are in the order in which a solve finds their columns. Those from bumpAt on, for bumpSize, are the bump.
	pivots           []pivot
	bumpAt, bumpSize int
	inverse, work    []float64
	// rest has the value of each nonbasic column, and 0 for the basic ones.
	rest []float64
}

// pivot pairs a tight row with a basic column.
type pivot struct {
	row, column int32
	entry       float64
	offset      float64 // of the tight side from the right-hand side
}

// factorizer holds the buffers that making a kernel needs.
type factorizer struct {
	*program
	basis       lp.Basis
	offset      []float64 // of each tight row
	inRow       []int32   // the open columns in each row; -1 once the row is closed or if it is not tight
	inColumn    []int32   // the open rows in each column, likewise
	start, rows []int32   // the pattern by column
	queue       []int32
	back        []pivot
}

func newFactorizer(p *program) *factorizer {
	n, m, w := p.family.Columns, p.family.Rows(), &p.family.W
	f := &factorizer{
		program: p, offset: make([]float64, m), inRow: make([]int32, m), inColumn: make([]int32, n),
		start: make([]int32, n+2), rows: make([]int32, len(w.Index)),
	}
	for _, j := range w.Index {
		f.start[j+2]++
	}
	for j := range n {
		f.start[j+2] += f.start[j+1]
	}
	for i := range m {
		for _, j := range f.columnsOf(int32(i)) {
			f.rows[f.start[j+1]] = int32(i)
			f.start[j+1]++
		}
	}
	return f
}

func (f *factorizer) columnsOf(row int32) []int32 {
	return f.family.W.Index[f.family.W.Start[row]:f.family.W.Start[row+1]]
}

func (f *factorizer) rowsOf(column int32) []int32 { return f.rows[f.start[column]:f.start[column+1]] }

// factorize makes k the solver's basis, which gave solution. It reports whether that went well.
func (f *factorizer) factorize(k *kernel, solution *lp.Solution) bool {
	k.pivots, k.rest = k.pivots[:0], append(k.rest[:0], solution.X...)
	if !f.readBasis(k, solution) {
		return false
	}
	for i, count := range f.inRow {
		if count < 0 {
			continue
		}
		for _, j := range f.columnsOf(int32(i)) {
			if f.inColumn[j] >= 0 {
				f.inRow[i]++
				f.inColumn[j]++
			}
		}
	}
	k.pivots = f.peel(k.pivots, f.inRow, f.inColumn, f.columnsOf, f.rowsOf, f.pivot)
	byColumn := func(column, row int32) pivot { return f.pivot(row, column) }
	f.back = f.peel(f.back[:0], f.inColumn, f.inRow, f.rowsOf, f.columnsOf, byColumn)
	for _, list := range [2][]pivot{k.pivots, f.back} {
		for _, p := range list {
			if p.entry == 0 {
				return false
			}
		}
	}
	if !f.invertBump(k) {
		return false
	}
	for at := len(f.back) - 1; at >= 0; at-- {
		k.pivots = append(k.pivots, f.back[at])
	}
	return true
}

// readBasis opens the tight rows and the basic columns. A column that rests on a folded row is basic, and that row
// is tight.
func (f *factorizer) readBasis(k *kernel, solution *lp.Solution) bool {
	f.basis = f.solver.Basis(f.basis)
	for i := range f.inRow {
		f.inRow[i] = -1
	}
	ok := true
	tighten := func(row int32, lower bool) {
		f.inRow[row], f.offset[row] = 0, f.data.Above[row]
		if lower {
			f.offset[row] = f.data.Below[row]
		}
		ok = ok && !math.IsInf(f.offset[row], 0)
	}
	atLower := func(state lp.State, multiplier float64) bool {
		return multiplier > 0 || multiplier == 0 && state == lp.AtLower
	}
	for j, c := range f.columns {
		lower, row := atLower(f.basis[j], solution.Reduced[j]), c.upperRow
		if lower {
			row = c.lowerRow
		}
		switch {
		case f.basis[j] == lp.Basic:
			f.inColumn[j], k.rest[j] = 0, 0
		case f.basis[j] != lp.Free && row >= 0:
			f.inColumn[j], k.rest[j] = 0, 0
			tighten(row, lower == (f.weight(row) > 0))
		default:
			f.inColumn[j], k.rest[j] = -1, f.bounds(j).clamp(k.rest[j])
		}
	}
	for at, row := range f.kept {
		if state := f.basis[len(f.columns)+at]; state != lp.Basic {
			tighten(row, atLower(state, solution.Duals[at]))
		}
	}
	return ok
}

// peel appends a pivot for each line (row or column) that crosses just one open line, and closes both, until no such
// line is left.
func (f *factorizer) peel(
	pivots []pivot, counts, crossCounts []int32, crossing, crossedBy func(int32) []int32, at func(a, b int32) pivot,
) []pivot {
	f.queue = f.queue[:0]
	for line, count := range counts {
		if count == 1 {
			f.queue = append(f.queue, int32(line))
		}
	}
	for next := 0; next < len(f.queue); next++ {
		line := f.queue[next]
		for _, cross := range crossing(line) {
			if counts[line] != 1 || crossCounts[cross] < 0 {
				continue
			}
			pivots = append(pivots, at(line, cross))
			counts[line], crossCounts[cross] = -1, -1
			for _, other := range crossedBy(cross) {
				if counts[other] > 0 {
					if counts[other]--; counts[other] == 1 {
						f.queue = append(f.queue, other)
					}
				}
			}
		}
	}
	return pivots
}

func (f *factorizer) pivot(row, column int32) pivot {
	p := pivot{row: row, column: column, offset: f.offset[row]}
	for at, j := range f.columnsOf(row) {
		if j == column {
			p.entry = f.data.W[int(f.family.W.Start[row])+at]
		}
	}
	return p
}

// invertBump appends the rows and columns that are still open to k's pivots, and inverts their matrix.
func (f *factorizer) invertBump(k *kernel) bool {
	k.bumpAt = len(k.pivots)
	for i, count := range f.inRow {
		if count >= 0 {
			k.pivots = append(k.pivots, pivot{row: int32(i), offset: f.offset[i]})
		}
	}
	bump, size := k.pivots[k.bumpAt:], 0
	for j, count := range f.inColumn {
		if count < 0 {
			continue
		}
		if size == min(len(bump), largestBump) {
			return false
		}
		bump[size].column, f.inColumn[j] = int32(j), int32(size)
		size++
	}
	if k.bumpSize = size; size == 0 || size < len(bump) {
		return size == len(bump)
	}
	matrix := mat.NewDense(size, size, nil)
	for a, p := range bump {
		for at, j := range f.columnsOf(p.row) {
			if b := f.inColumn[j]; b >= 0 {
				matrix.Set(a, int(b), f.data.W[int(f.family.W.Start[p.row])+at])
			}
		}
	}
	var inverse mat.Dense
	if inverse.Inverse(matrix) != nil || mat.Norm(matrix, 1)*mat.Norm(&inverse, 1) > worstCondition {
		return false
	}
	k.inverse, k.work = inverse.RawMatrix().Data, make([]float64, size)
	return true
}

// solve fills in the basic columns of y, which must be 0, so that each tight row's activity is its target.
func (k *kernel) solve(p *program, y []float64, target func(pivot) float64) {
	substitute := func(pivots []pivot) {
		for _, v := range pivots {
			y[v.column] = (target(v) - p.activity(int(v.row), y)) / v.entry
		}
	}
	substitute(k.pivots[:k.bumpAt])
	bump := k.pivots[k.bumpAt : k.bumpAt+k.bumpSize]
	for a, v := range bump {
		k.work[a] = target(v) - p.activity(int(v.row), y)
	}
	for b, v := range bump {
		for a, entry := range k.inverse[b*len(bump) : (b+1)*len(bump)] {
			y[v.column] += entry * k.work[a]
		}
	}
	substitute(k.pivots[k.bumpAt+k.bumpSize:])
}

// price turns costs into reduced costs, and reports each nonzero multiplier of a tight row.
func (k *kernel) price(p *program, costs []float64, report func(row int32, multiplier float64)) {
	charge := func(row int32, multiplier float64) {
		begin, end := p.family.W.Span(int(row))
		for e := begin; e < end; e++ {
			costs[p.family.W.Index[e]] -= multiplier * p.data.W[e]
		}
		report(row, multiplier)
	}
	substitute := func(pivots []pivot) {
		for at := len(pivots) - 1; at >= 0; at-- {
			if v := &pivots[at]; costs[v.column] != 0 {
				charge(v.row, costs[v.column]/v.entry)
				costs[v.column] = 0
			}
		}
	}
	substitute(k.pivots[k.bumpAt+k.bumpSize:])
	bump := k.pivots[k.bumpAt : k.bumpAt+k.bumpSize]
	clear(k.work)
	for b, v := range bump {
		for a, entry := range k.inverse[b*len(bump) : (b+1)*len(bump)] {
			k.work[a] += entry * costs[v.column]
		}
	}
	for a, v := range bump {
		if k.work[a] != 0 {
			charge(v.row, k.work[a])
		}
	}
	substitute(k.pivots[:k.bumpAt])
}
