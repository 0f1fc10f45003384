package lp

import "math"

// Excess returns how far x lies outside the row, relative to the row's largest term there. Where the terms are small it
// is relative to 1, or to the largest coefficient if that is less, so that small units hide no violation.
func (r *Row) Excess(x []float64) float64 {
	sum, size := 0.0, 0.0
	for k, j := range r.Index {
		term := r.Value[k] * x[j]
		sum += term
		size = max(size, math.Abs(term), min(1, math.Abs(r.Value[k])))
	}
	if size == 0 {
		size = 1
	}
	return max(r.Lower-sum, sum-r.Upper, 0) / size
}
