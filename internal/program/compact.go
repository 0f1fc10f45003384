package program

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// Compacted returns a flat program without the columns that its bounds or a forcing row fix, and without the rows that
// this leaves empty. A scenario often switches off much of its core. The given columns all stay, and a program with
// curves or effects is returned as it is.
func (p *Program) Compacted() *Program {
	if len(p.Curves)+len(p.Effects) > 0 {
		return p
	}
	lower, upper := slices.Clone(p.Lower), slices.Clone(p.Upper)
	for i := range p.Rows {
		p.force(&p.Rows[i], lower, upper)
	}
	small := &Program{Constant: p.Constant, Given: p.Given}
	place := make([]int32, len(p.Cost))
	for j, cost := range p.Cost {
		if j >= p.Given && lower[j] == upper[j] && (!p.Integer[j] || lower[j] == math.Round(lower[j])) {
			place[j], small.Constant = -1, small.Constant+cost*lower[j]
			continue
		}
		place[j] = small.AddColumn(p.Names[j], lower[j], upper[j])
		small.Cost[place[j]], small.Integer[place[j]] = cost, p.Integer[j]
	}
	if len(small.Cost) == len(p.Cost) {
		return p
	}
	for _, row := range p.Rows {
		rest := lp.Row{Lower: row.Lower, Upper: row.Upper}
		for k, j := range row.Index {
			if place[j] < 0 {
				rest.Lower, rest.Upper = rest.Lower-row.Value[k]*lower[j], rest.Upper-row.Value[k]*lower[j]
			} else {
				rest.Index, rest.Value = append(rest.Index, place[j]), append(rest.Value, row.Value[k])
			}
		}
		if len(rest.Index) > 0 || row.Excess(lower) > tolerance.Ray {
			small.Rows = append(small.Rows, rest)
		}
	}
	return small
}

// force fixes the columns of a row that only their extreme values satisfy.
func (p *Program) force(row *lp.Row, lower, upper []float64) {
	least, most := 0.0, 0.0
	for k, j := range row.Index {
		a := row.Value[k]
		if int(j) < p.Given || a == 0 {
			return
		}
		least, most = least+min(a*lower[j], a*upper[j]), most+max(a*lower[j], a*upper[j])
	}
	atLeast, atMost := least == row.Upper, most == row.Lower
	for k, j := range row.Index {
		switch rising := row.Value[k] > 0; {
		case lower[j] > upper[j]:
		case atLeast && rising, atMost && !rising:
			upper[j] = lower[j]
		case atLeast, atMost:
			lower[j] = upper[j]
		}
	}
}
