package lp

import (
	"cmp"
	"math"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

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

// Breaks reports whether a solution violates the row. Terms on its integer columns, which are whole, carry no error of
// their own, so a large coefficient there buys no allowance; with no other term the row is held to the floor, in units
// of 1 or of its largest coefficient if that is less.
func (r *Row) Breaks(x []float64, integer []bool, floor float64) bool {
	sum, exact, inexact, unit := 0.0, 0.0, 0.0, 0.0
	for k, j := range r.Index {
		term, small := r.Value[k]*x[j], min(1, math.Abs(r.Value[k]))
		sum, unit = sum+term, max(unit, small)
		if integer[j] {
			exact += math.Abs(term)
		} else {
			inexact = max(inexact, math.Abs(term), small)
		}
	}
	allowance := floor*cmp.Or(unit, 1) + tolerance.Cancellation*exact
	if inexact > 0 {
		allowance += tolerance.Feasibility*inexact + tolerance.WholeTerms*exact
	}
	return max(r.Lower-sum, sum-r.Upper) > allowance
}
