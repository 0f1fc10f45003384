package reform

import (
	"iter"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// sides yields each finite side of a row as sign × its terms ≤ limit.
func sides(row *lp.Row) iter.Seq2[float64, float64] {
	return func(yield func(sign, limit float64) bool) {
		if !math.IsInf(row.Upper, 1) && !yield(1, row.Upper) {
			return
		}
		if !math.IsInf(row.Lower, -1) {
			yield(-1, -row.Lower)
		}
	}
}

// withSide returns the row's terms under the one constraint that sign × their sum ≤ limit.
func withSide(row lp.Row, sign, limit float64) lp.Row {
	if row.Lower, row.Upper = math.Inf(-1), limit; sign < 0 {
		row.Lower, row.Upper = -limit, math.Inf(1)
	}
	return row
}

// withTerm returns the row with a multiple of a column added, and leaves the row's own slices alone.
func withTerm(row lp.Row, column int32, value float64) lp.Row {
	row.Index, row.Value = slices.Clone(row.Index), slices.Clone(row.Value)
	addTerm(&row, column, value)
	return row
}

// addTerm adds a multiple of a column that may be in the row already.
func addTerm(row *lp.Row, column int32, value float64) {
	switch k := slices.Index(row.Index, column); {
	case k < 0 && value != 0:
		row.Index, row.Value = append(row.Index, column), append(row.Value, value)
	case k >= 0 && row.Value[k]+value == 0:
		row.Index, row.Value = slices.Delete(row.Index, k, k+1), slices.Delete(row.Value, k, k+1)
	case k >= 0:
		row.Value[k] += value
	}
}

// greatest returns the most that a·z can be between two bounds.
func greatest(a, lower, upper float64) float64 {
	switch {
	case a > 0:
		return a * upper
	case a < 0:
		return a * lower
	default:
		return 0
	}
}

// reach returns the most that sign × a row's terms can be in a box.
func reach(row *lp.Row, sign float64, lower, upper []float64) float64 {
	sum := 0.0
	for k, j := range row.Index {
		sum += greatest(sign*row.Value[k], lower[j], upper[j])
	}
	return sum
}

// difference is a − b, or 0 where that is rounding noise, which would be a tiny entry in a matrix.
func difference(a, b float64) float64 {
	if math.Abs(a-b) < tolerance.Cancellation*max(math.Abs(a), math.Abs(b)) {
		return 0
	}
	return a - b
}

// indices yields the columns of each row and curve.
func indices(rows []lp.Row, curves []convex.Curve) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		for i := range rows {
			if !yield(rows[i].Index) {
				return
			}
		}
		for k := range curves {
			if !yield(curves[k].Index) {
				return
			}
		}
	}
}
