package cgl

// Cgl drops from a cut a coefficient that is tiny beside the others, even of a column without a bound. A cost variable
// of 1e8 beside binaries has such a coefficient, and without it the cut is wrong. So a continuous column in awkward
// units is first put into those of the integer columns in its rows.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/mirror"
)

// harmlessExponent is the largest power of two that is not worth scaling by.
const harmlessExponent = 13

// unitsOf returns the power of two in which to count each column, or nil if 1 will do for all.
func unitsOf(p *lp.Problem) []float64 {
	units, counts := make([]float64, len(p.Cost)), make([]float64, len(p.Cost))
	for _, row := range p.Rows {
		whole := 0.0
		for k, j := range row.Index {
			if p.Integer[j] {
				whole = max(whole, math.Abs(row.Value[k]))
			}
		}
		for k, j := range row.Index {
			if whole > 0 && !p.Integer[j] && row.Value[k] != 0 {
				units[j], counts[j] = units[j]+float64(math.Ilogb(whole/row.Value[k])), counts[j]+1
			}
		}
	}
	for j, sum := range units {
		if units[j] = 1; math.Abs(sum) > harmlessExponent*counts[j] {
			units[j] = math.Exp2(math.Round(sum / counts[j]))
		}
	}
	if !slices.ContainsFunc(units, func(unit float64) bool { return unit != 1 }) {
		return nil
	}
	return units
}

// inUnits returns p with its columns counted in the units, and the rows and costs that this changes scaled to match.
func inUnits(p *lp.Problem, units []float64) *lp.Problem {
	divide := func(side, by float64) float64 {
		if math.Abs(side) >= mirror.Infinite {
			return side
		}
		return side / by
	}
	scaled := &lp.Problem{Integer: p.Integer, Rows: slices.Clone(p.Rows)}
	for j, unit := range units {
		scaled.Cost = append(scaled.Cost, p.Cost[j]*unit)
		scaled.Lower, scaled.Upper = append(scaled.Lower, divide(p.Lower[j], unit)), append(scaled.Upper, divide(p.Upper[j], unit))
	}
	nearOne(scaled.Cost)
	for i := range scaled.Rows {
		row := &scaled.Rows[i]
		if !slices.ContainsFunc(row.Index, func(j int32) bool { return units[j] != 1 }) {
			continue
		}
		row.Value = slices.Clone(row.Value)
		for k, j := range row.Index {
			row.Value[k] *= units[j]
		}
		divisor := nearOne(row.Value)
		row.Lower, row.Upper = divide(row.Lower, divisor), divide(row.Upper, divisor)
	}
	return scaled
}

// nearOne divides the values by the power of two of the largest, and returns that.
func nearOne(values []float64) float64 {
	largest := floats.Norm(values, math.Inf(1))
	if largest == 0 {
		return 1
	}
	divisor := math.Ldexp(1, math.Ilogb(largest))
	floats.Scale(1/divisor, values)
	return divisor
}

// fromUnits turns a cut back into the columns' own units, and reports whether an LP can still see all its coefficients.
func fromUnits(cut *lp.Row, units []float64) bool {
	for k, j := range cut.Index {
		cut.Value[k] /= units[j]
	}
	scale(cut, 1/floats.Norm(cut.Value, math.Inf(1)))
	return !slices.ContainsFunc(cut.Value, func(value float64) bool { return math.Abs(value) < smallest })
}
