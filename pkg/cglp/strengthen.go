package cglp

// For an integer column with a whole bound b and any whole m, (φᵀx + m(x_j − b) ≤ φ₀) or (… ≥ φ₀+1) is a split too. The
// same multipliers then give the sides the coefficients a¹ + σ¹m and a² − σ²m, and m is chosen to bring the two
// together. This is (3.1) at a lower bound of zero, and its mirror image at an upper bound.

import (
	"math"
	"slices"
)

// largestShift keeps the new split's coefficients far from where they would drown the others in rounding.
const largestShift = 1e6

// shift is a change of the split in one column, with the cut's coefficient after it.
type shift struct {
	m, bound, gamma float64
	// gain is how much better the coefficient is, and depth what that adds to the violation.
	gain, depth float64
}

// mayStrengthen spares, for Algorithm 3, the columns ahead of the split's. Its proof needs each cut to say nothing new
// once the columns from its split on are whole.
func (s *Separator) mayStrengthen(j int, split *inequality) bool {
	return s.integer[j] && !s.options.NoStrengthening &&
		(s.options.Accumulate != AccumulateLowerIndex || int32(j) >= slices.Max(split.index))
}

// strengthen improves an integer column's coefficient, from the bound where that deepens the cut most.
func (d *derivation) strengthen(j int) {
	if d.sides[up].sigma+d.sides[down].sigma <= 0 {
		return
	}
	best, other := d.bestShift(j, 1, d.lower[j]), d.bestShift(j, -1, d.upper[j])
	if best.gain <= 0 || other.gain > 0 && other.depth > best.depth {
		best = other
	}
	if best.gain <= 0 {
		return
	}
	for side, sign := range [sides]float64{up: 1, down: -1} {
		a := &d.sides[side]
		step := sign * a.sigma * best.m
		a.coefficient[j] += step
		a.size[j] += math.Abs(step)
		a.rhs += step * best.bound
		a.rhsSize += math.Abs(step * best.bound)
	}
	d.choose(j, best.gamma)
}

// bestShift works on sign·(x_j − bound), which is nonnegative, so that a smaller coefficient is a better one.
func (d *derivation) bestShift(j int, sign, bound float64) shift {
	gamma := sign * d.gamma[j]
	a1, a2 := min(gamma, sign*d.sides[up].coefficient[j]), min(gamma, sign*d.sides[down].coefficient[j])
	sigma1, sigma2 := d.sides[up].sigma, d.sides[down].sigma
	meet := max(-largestShift, min(largestShift, (a2-a1)/(sigma1+sigma2)))
	best := shift{bound: bound}
	if !finite(bound) {
		return best
	}
	for _, m := range []float64{math.Floor(meet), math.Ceil(meet)} {
		better := max(a1+sigma1*m, a2-sigma2*m)
		if gain := gamma - better; gain > best.gain {
			depth := gain * sign * (d.face.point[j] - bound)
			best = shift{m: sign * m, bound: bound, gamma: sign * better, gain: gain, depth: depth}
		}
	}
	return best
}
