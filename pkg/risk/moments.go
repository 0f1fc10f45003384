package risk

// Moments: for each entry ξ of the data and each k up to the order, |E_p ξᵏ − E_q ξᵏ| ≤ tolerance·|E_q ξᵏ|. This is a
// polytope with two sides for each entry and order.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/model"
)

// momentRows centres each row on its nominal moment, and leaves out the sides that no distribution can pass.
func momentRows(q []float64, data [][]float64, r *model.Risk) []lp.Row {
	var rows []lp.Row
	all, entry := make([]int32, len(q)), make([]float64, len(q))
	for e := range data[0] {
		for j := range all {
			all[j], entry[j] = int32(j), data[j][e]
		}
		size := floats.Norm(entry, math.Inf(1))
		for order := 1; order <= max(1, r.Order) && size > 0; order++ {
			powers := make([]float64, len(q))
			for j, v := range entry {
				powers[j] = math.Pow(v/size, float64(order))
			}
			if floats.Min(powers) == floats.Max(powers) {
				continue
			}
			moment := floats.Dot(q, powers)
			floats.AddConst(-moment, powers)
			room := r.Tolerance * math.Abs(moment)
			row := lp.Row{Index: all, Value: powers, Lower: -room, Upper: room}
			if floats.Min(powers) >= -room {
				row.Lower = math.Inf(-1)
			}
			if floats.Max(powers) <= room {
				row.Upper = math.Inf(1)
			}
			if finite(row.Lower) || finite(row.Upper) {
				rows = append(rows, row)
			}
		}
	}
	return rows
}
