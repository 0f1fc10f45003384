package cglp

// Nonnegative multipliers give each side r of the split an inequality aʳ·x + g·t ≥ bʳ. For any γ at all,
//
//	γ·x + g·t ≥ min over r of ( bʳ + min over l ≤ x ≤ u of (γ − aʳ)·x )
//
// then holds on both sides. The right-hand side is always computed by this formula, from the global bounds, so the
// choice of γ (the LP's proposal, lifting, strengthening, rounding) bears on the cut's depth and never on its validity.

import (
	"math"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

// aggregate is one side's inequality: Σ coefficient[j]·z[j] ≥ rhs.
type aggregate struct {
	coefficient []float64
	rhs         float64
	// size and rhsSize sum the magnitudes of the terms, to tell a value from rounding noise.
	size    []float64
	rhsSize float64
	// sigma is the multiplier of the split's own inequality.
	sigma float64
}

func (a *aggregate) add(q *inequality, times float64) {
	for k, j := range q.index {
		a.coefficient[j] += times * q.value[k]
		a.size[j] += math.Abs(times * q.value[k])
	}
	a.rhs += times * q.rhs
	a.rhsSize += math.Abs(times * q.rhs)
}

// derivation is a cut in the making.
type derivation struct {
	box
	face  *face
	sides [sides]aggregate
	gamma []float64
}

// deriveCut stands for line 14 of Routine 2. It also reports whether the multipliers prove the node empty.
func (s *Separator) deriveCut(r *relaxation, node box) (cut *Row, infeasible bool) {
	d := &derivation{box: s.box, face: r.face, gamma: make([]float64, len(r.face.point))}
	for side := range d.sides {
		d.sides[side] = aggregate{coefficient: make([]float64, len(d.gamma)), size: make([]float64, len(d.gamma))}
	}
	for _, m := range r.multipliers {
		d.sides[m.side].add(m.of, m.value)
		if m.of == r.split[m.side] {
			d.sides[m.side].sigma = m.value
		}
	}
	infeasible = d.sides[up].excludes(node) && d.sides[down].excludes(node)
	if !d.matchCosts(r.anchors) {
		return nil, infeasible
	}
	for j := range r.face.columns {
		if k := r.face.coordinate[j]; k >= 0 {
			d.choose(j, r.proposal[k])
		} else {
			d.lift(j)
		}
		if s.mayStrengthen(j, r.split[up]) {
			d.strengthen(j)
		}
	}
	d.removeTinyCoefficients()
	return d.row(), infeasible
}

// excludes reports whether no point of the box satisfies the inequality, whatever its t.
func (a *aggregate) excludes(b box) bool {
	most, size := 0.0, a.rhsSize
	for j, c := range a.coefficient {
		switch {
		case c == 0:
		case j >= len(b.lower):
			return false
		default:
			term := -b.least(j, -c, a.size[j])
			most, size = most+term, size+math.Abs(term)
		}
	}
	return a.rhs-most > tolerance.Feasibility*size
}

// least is the minimum of c·x over a column's bounds. Against an infinite bound, a c that is noise beside size is 0.
func (b box) least(j int, c, size float64) float64 {
	bound := b.lower[j]
	if c < 0 {
		bound = b.upper[j]
	}
	if !finite(bound) && math.Abs(c) <= tolerance.Cancellation*size {
		return 0
	}
	return c * bound
}

// tinyCoefficient is the share of a cut's largest coefficient below which one would trouble the master's LP.
const tinyCoefficient = 1e-8

// matchCosts gives both sides the same coefficient on each t, and not a tiny one. A t has no bounds to make up a
// difference with, so the side that falls short takes more of one of the block's optimality cuts.
func (d *derivation) matchCosts(anchors []*inequality) bool {
	largest := 0.0
	for j := d.face.columns; j < len(d.gamma); j++ {
		d.gamma[j] = max(d.sides[up].coefficient[j], d.sides[down].coefficient[j])
		largest = max(largest, d.gamma[j]*d.face.unit[j])
	}
	for block, anchor := range anchors {
		j := d.face.columns + block
		if d.gamma[j] == 0 {
			continue
		}
		if anchor == nil {
			return false
		}
		d.gamma[j] = max(d.gamma[j], tinyCoefficient*largest/d.face.unit[j])
		for side := range d.sides {
			if short := d.gamma[j] - d.sides[side].coefficient[j]; short > 0 {
				d.sides[side].add(anchor, short/anchor.coefficientOf(j))
			}
		}
	}
	return true
}

func (q *inequality) coefficientOf(j int) float64 {
	sum := 0.0
	for k, index := range q.index {
		if int(index) == j {
			sum += q.value[k]
		}
	}
	return sum
}

// choose sets a column's coefficient as near to the wish as is useful. Outside the two sides' own coefficients the cut
// would only be weaker, and an infinite bound leaves no choice.
func (d *derivation) choose(j int, wish float64) {
	a, b := d.sides[up].coefficient[j], d.sides[down].coefficient[j]
	switch {
	case !finite(d.upper[j]):
		d.gamma[j] = max(a, b)
	case !finite(d.lower[j]):
		d.gamma[j] = min(a, b)
	default:
		d.gamma[j] = max(min(a, b), min(max(a, b), wish))
	}
}

// lift is (3.3): the coefficient of a fixed column that costs neither side anything where the column is fixed.
func (d *derivation) lift(j int) {
	if d.face.point[j] == d.lower[j] {
		d.choose(j, math.Inf(1))
	} else {
		d.choose(j, math.Inf(-1))
	}
}

// contribution is what a column with the coefficient gamma adds to a side's right-hand side.
func (d *derivation) contribution(side, j int, gamma float64) float64 {
	return d.least(j, gamma-d.sides[side].coefficient[j], d.sides[up].size[j]+d.sides[down].size[j])
}

// affordable is the loss of violation that one coefficient's removal may cost. The multipliers make the violation 1.
const affordable = 1e-4

// removeTinyCoefficients moves each to zero, or else away from it, where the bounds let that be done cheaply.
func (d *derivation) removeTinyCoefficients() {
	tiny := tinyCoefficient * d.largest()
	for j, gamma := range d.gamma[:d.face.columns] {
		if gamma == 0 || math.Abs(gamma) >= tiny {
			continue
		}
		for _, instead := range []float64{0, tiny, -tiny} {
			loss := max(d.contribution(up, j, gamma)-d.contribution(up, j, instead),
				d.contribution(down, j, gamma)-d.contribution(down, j, instead))
			if loss+(instead-gamma)*d.face.point[j] <= affordable {
				d.gamma[j] = instead
				break
			}
		}
	}
}

func (d *derivation) largest() float64 {
	largest := 0.0
	for j, gamma := range d.gamma {
		largest = max(largest, math.Abs(gamma)*d.face.unit[j])
	}
	return largest
}

// rhs is the formula at the top of the file, less the rounding that its sums may hold.
func (d *derivation) rhs() float64 {
	rhs := math.Inf(1)
	for side := range d.sides {
		sum, size := d.sides[side].rhs, d.sides[side].rhsSize
		for j, gamma := range d.gamma[:d.face.columns] {
			term := d.contribution(side, j, gamma)
			sum, size = sum+term, size+math.Abs(term)
		}
		rhs = min(rhs, sum-roundoff*size)
	}
	return rhs
}

// roundoff is the error of a sum, as a share of its terms' magnitudes.
const roundoff = 1e-14

// row returns the cut scaled to a largest coefficient near 1, or nil unless the point violates it.
func (d *derivation) row() *Row {
	cut := &Row{Lower: d.rhs(), Upper: math.Inf(1)}
	violation, largest := cut.Lower, 0.0
	for j, gamma := range d.gamma {
		if gamma != 0 {
			cut.Index, cut.Value = append(cut.Index, int32(j)), append(cut.Value, gamma)
			violation -= gamma * d.face.point[j]
			largest = max(largest, math.Abs(gamma))
		}
	}
	if largest == 0 || !finite(violation) || violation <= tolerance.Violation*d.largest() {
		return nil
	}
	// A power of two scales without rounding.
	_, exponent := math.Frexp(largest)
	for k, value := range cut.Value {
		cut.Value[k] = math.Ldexp(value, -exponent)
	}
	cut.Lower = math.Ldexp(cut.Lower, -exponent)
	return cut
}
