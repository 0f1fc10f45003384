package lp

import "math"

// Excess returns how far x lies outside the row, relative to the row's largest term there if that is above 1.
func (r *Row) Excess(x []float64) float64 {
	sum, size := 0.0, 1.0
	for k, j := range r.Index {
		term := r.Value[k] * x[j]
		sum += term
		size = max(size, math.Abs(term))
	}
	return max(r.Lower-sum, sum-r.Upper, 0) / size
}
