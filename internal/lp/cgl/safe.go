package cgl

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/mirror"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// These hold for a cut whose largest coefficient is 1.
const (
	negligible     = 1e-6 // a coefficient that is moved to the side through its column's bound, if it has one
	smallest       = 1e-9 // a coefficient that may stay on a column without that bound
	leastViolation = 1e-5
	largestSide    = 1e9
)

// makeSafe scales a cut, rids it of tiny coefficients, and weakens it by the rounding error that it may carry. It
// reports whether what remains is sound and still cuts off x.
func makeSafe(cut *lp.Row, m *mirror.LP, x []float64) bool {
	if len(cut.Value) == 0 {
		return false
	}
	scale(cut, 1/max(slices.Max(cut.Value), -slices.Min(cut.Value)))
	kept, size := 0, 0.0
	for k, j := range cut.Index {
		value := cut.Value[k]
		// The term is at most this much, so the other terms must reach the side less it.
		most := max(value*m.Lower[j], value*m.Upper[j])
		switch magnitude := math.Abs(value); {
		case value == 0:
		case magnitude < negligible && math.Abs(most-value*x[j]) < leastViolation:
			cut.Lower -= most
		case magnitude < smallest:
			return false
		default:
			cut.Index[kept], cut.Value[kept] = j, value
			size += math.Abs(value * x[j])
			kept++
		}
	}
	cut.Index, cut.Value = cut.Index[:kept], cut.Value[:kept]
	cut.Lower -= tolerance.Ray * max(1, size)
	return math.Abs(cut.Lower) < largestSide && cut.Lower-cut.Activity(x) > leastViolation+tolerance.Certificate*size
}

func scale(cut *lp.Row, factor float64) {
	for k := range cut.Value {
		cut.Value[k] *= factor
	}
	cut.Lower *= factor
}
