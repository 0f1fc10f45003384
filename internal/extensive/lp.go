package extensive

import (
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/model"
)

// LP returns a deterministic problem as a minimisation, without its constant. Under Maximize the costs are negated.
func LP(p *model.Problem) *lp.Problem {
	n := len(p.Columns)
	out := &lp.Problem{
		Cost: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n),
		Integer: make([]bool, n), Rows: make([]lp.Row, len(p.Rows)),
	}
	for j, column := range p.Columns {
		out.Cost[j], out.Lower[j], out.Upper[j] = column.Cost, column.Lower, column.Upper
		out.Integer[j] = column.Integer
		if p.Maximize {
			out.Cost[j] = -column.Cost
		}
	}
	terms := 0
	for _, row := range p.Rows {
		terms += len(row.Terms)
	}
	index, value := make([]int32, 0, terms), make([]float64, 0, terms)
	for i, row := range p.Rows {
		start := len(index)
		for _, term := range row.Terms {
			if term.Coefficient != 0 {
				index, value = append(index, int32(term.Column)), append(value, term.Coefficient)
			}
		}
		end := len(index)
		lower, upper := row.Bounds()
		out.Rows[i] = lp.Row{Index: index[start:end:end], Value: value[start:end:end], Lower: lower, Upper: upper}
	}
	return out
}
