package master

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// presolved returns a first stage with the same whole points and a tighter LP. The bounds of integer columns are
// rounded inwards, and so are the sides of rows that can take only multiples of a whole number.
func presolved(first lp.Problem) lp.Problem {
	first.Lower, first.Upper, first.Rows = slices.Clone(first.Lower), slices.Clone(first.Upper), slices.Clone(first.Rows)
	for j, integer := range first.Integer {
		if integer {
			first.Lower[j], first.Upper[j] = roundInwards(first.Lower[j], first.Upper[j], 1)
		}
	}
	for i := range first.Rows {
		row := &first.Rows[i]
		if step := activityStep(row, first.Integer); step > 0 {
			row.Lower, row.Upper = roundInwards(row.Lower, row.Upper, step)
		}
	}
	return first
}

func roundInwards(lower, upper, step float64) (float64, float64) {
	return step*math.Ceil((lower-tolerance.Integrality)/step) + 0, step * math.Floor((upper+tolerance.Integrality)/step)
}

// activityStep returns the greatest common divisor of a row's coefficients if all are whole and on integer columns, and
// otherwise 0.
func activityStep(row *lp.Row, integer []bool) float64 {
	divisor := 0.0
	for k, j := range row.Index {
		v := math.Abs(row.Value[k])
		if !integer[j] || v != math.Floor(v) || v > 1e9 {
			return 0
		}
		for v > 0 {
			divisor, v = v, math.Mod(divisor, v)
		}
	}
	return divisor
}
