package liftproject

// The cut. Let a¹·z ≥ β¹ hold above a split and a⁰·z ≥ β⁰ below it, each a combination of valid rows with the side's own
// inequality. Then for any α,
//
//	α·z ≥ min over both sides h of  βʰ + Σ_j min over column j's bounds of (α_j − aʰ_j)·z_j
//
// holds on both. The CGLP only suggests the multipliers and α, so its errors can weaken the cut but not make it wrong.
// For a column at its lower bound α_j is the greater of the two coefficients, and at its upper bound the lesser, which
// loses nothing at the point. The split itself may take in whole multiples of integer columns (Balas and Jeroslow).

import (
	"math"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// leastDepth and leastCoefficient are relative to a cut's largest coefficient.
	leastDepth       = 1e-6
	leastCoefficient = 1e-7
	// mostMultiple bounds a column's coefficient in a split.
	mostMultiple = 1e4
)

// side is normal·z ≥ limit, and the multiplier that its side of the split is to get. Its limit is a sum of terms whose
// magnitudes add up to size.
type side struct {
	normal               []float64
	limit, size, onSplit float64
}

// lift returns the cut in all columns, if it is deep enough.
func (g *cglp) lift(above, below side, column int) (cut lp.Row, found bool) {
	p := g.program
	widen := func(j int, multiple, from float64) { // adds multiple·(z_j − from) to the split's left side
		above.normal[j], above.limit = above.normal[j]+above.onSplit*multiple, above.limit+above.onSplit*multiple*from
		below.normal[j], below.limit = below.normal[j]-below.onSplit*multiple, below.limit-below.onSplit*multiple*from
	}
	widen(column, 1, math.Floor(g.z[column]))
	above.limit += above.onSplit
	alpha, largest := make([]float64, len(g.z)), 0.0
	for j, v := range g.z {
		direction := 1.0 // in which α_j may safely differ from the sides' coefficients
		if p.Upper[j]-v < v-p.Lower[j] {
			direction = -1
		}
		// The order's guarantee survives the columns that are whole whenever this cut's turn has come.
		if p.Integer[j] && g.place[j] == 0 && (j < p.Given || j > column) {
			widen(j, direction*bestMultiple(direction*above.normal[j], direction*below.normal[j], above.onSplit, below.onSplit), math.Round(v))
		}
		alpha[j] = direction * max(direction*above.normal[j], direction*below.normal[j])
		largest = max(largest, math.Abs(alpha[j]))
	}
	if largest <= tolerance.WholeTerms { // both sides are empty, whatever x is
		largest = 1
	}
	cut.Upper = math.Inf(1)
	for j := range alpha {
		if alpha[j] = g.tidy(j, alpha[j], largest); alpha[j] != 0 {
			cut.Index, cut.Value = append(cut.Index, int32(j)), append(cut.Value, alpha[j]/largest)
		}
	}
	if len(cut.Index) == 0 {
		cut.Index, cut.Value, alpha[column] = []int32{int32(column)}, []float64{leastDepth}, leastDepth*largest
	}
	cut.Lower = min(g.limitOn(above, alpha, largest), g.limitOn(below, alpha, largest)) / largest
	return cut, cut.Lower-cut.Activity(g.z) > leastDepth
}

// bestMultiple returns the whole m that minimises max(above + m·up, below − m·down).
func bestMultiple(above, below, up, down float64) float64 {
	m := math.Floor((below - above) / (up + down))
	switch {
	case !(math.Abs(m) <= mostMultiple):
		return 0
	case above+(m+1)*up < below-m*down:
		return m + 1
	}
	return m
}

// tidy moves a tiny coefficient to zero, or away from it where the column's bounds do not allow that.
func (g *cglp) tidy(column int, alpha, largest float64) float64 {
	paying := g.program.Upper[column]
	if alpha < 0 {
		paying = g.program.Lower[column]
	}
	switch least := leastCoefficient * largest; {
	case math.Abs(alpha) >= least:
		return alpha
	case math.IsInf(paying, 0) && math.Abs(alpha) > tolerance.Cancellation*largest:
		return math.Copysign(least, alpha)
	}
	return 0
}

// limitOn returns a lower bound on α·z over one side.
func (g *cglp) limitOn(s side, alpha []float64, largest float64) float64 {
	for j, a := range alpha {
		residual, bound := a-s.normal[j], g.program.Lower[j]
		if residual < 0 {
			bound = g.program.Upper[j]
		}
		if math.IsInf(bound, 0) && math.Abs(residual) <= tolerance.Cancellation*largest {
			bound = g.z[j]
		}
		s.limit, s.size = s.limit+residual*bound, s.size+math.Abs(residual*bound)
	}
	return s.limit - tolerance.Cancellation*s.size/100
}
