package testproblem

import (
	"math"
	"math/rand/v2"

	"github.com/sunder-opt/sunder/pkg/model"
)

// Rescale changes the units of p's objective, rows and continuous columns by up to so many powers of ten each way. It
// returns the factor by which that multiplies the optimum.
func Rescale(p *model.Problem, seed uint64, powers int) (objective float64) {
	random := rand.New(rand.NewPCG(seed, 0x5ca1e))
	unit := func() float64 { return math.Pow10(random.IntN(2*powers+1) - powers) }
	objective = unit() * unit()
	p.Constant *= objective
	columns, rows := make([]float64, len(p.Columns)), make([]float64, len(p.Rows))
	for j := range p.Columns {
		c := &p.Columns[j]
		if columns[j] = unit(); c.Integer {
			columns[j] = 1
		}
		c.Cost, c.Lower, c.Upper = c.Cost*objective/columns[j], c.Lower*columns[j], c.Upper*columns[j]
	}
	for i := range p.Rows {
		row := &p.Rows[i]
		rows[i] = unit()
		row.RHS, row.Range = row.RHS*rows[i], row.Range*rows[i]
		for k, term := range row.Terms {
			row.Terms[k].Coefficient *= rows[i] / columns[term.Column]
		}
	}
	for _, factor := range p.Factors {
		for _, outcome := range factor.Outcomes {
			for k, c := range outcome.Changes {
				outcome.Changes[k].Value *= [...]float64{
					model.RHS: rows[c.Row], model.Range: rows[c.Row], model.Coefficient: rows[c.Row] / columns[c.Column],
					model.Cost: objective / columns[c.Column], model.Lower: columns[c.Column], model.Upper: columns[c.Column],
					model.Constant: objective,
				}[c.Field]
			}
		}
	}
	return objective
}
