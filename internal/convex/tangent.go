package convex

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex/interval"
)

// tangent linearises a form at v: from below if it is convex, and from above if it is concave. No atom's slope exceeds
// the limit, so the result is finite anywhere, and it touches the form at v if none had to be lessened.
func (f *form) tangent(v []float64, limit float64) form {
	sum := form{constant: f.constant, terms: slices.Clone(f.terms)}
	for k := range f.atoms {
		sum.add(f.atoms[k].by, f.atoms[k].tangent(v, limit))
	}
	return sum
}

func (a *atom) tangent(v []float64, limit float64) form {
	args, at := make([]form, len(a.args)), make([]float64, len(a.args))
	for k := range args {
		args[k] = a.args[k].tangent(v, limit)
		// A curved magnitude is never negative, although its tangent may be.
		if at[k] = args[k].affineAt(v); !a.args[k].isAffine() && a.takesMagnitude(k) {
			at[k] = max(at[k], 0)
		}
	}
	slopes, offset := a.support(at, limit)
	sum := constantForm(interval.Point(offset))
	for k, slope := range slopes {
		sum.add(interval.Point(slope), args[k])
	}
	return sum
}

func (a *atom) takesMagnitude(k int) bool {
	return a.kind == normOf || a.kind == squareOver && k == 0 ||
		a.kind == scalarOf && a.scalar.family == power && a.scalar.p > 1
}

// support returns an affine function of the arguments that is nowhere above the atom.
func (a *atom) support(at []float64, limit float64) (slopes []float64, offset float64) {
	limited := func(g scalar, u float64) line {
		_, slope := g.at(u)
		return g.tangent(span{Lo: -limit, Hi: limit}.Clamp(slope))
	}
	slopes = make([]float64, len(at))
	switch a.kind {
	case greatestOf:
		slopes[max(0, slices.Index(at, slices.Max(at)))] = 1
	case normOf:
		slopes, _ = normGradient(a.scalar.p, at)
	case squareOver:
		l := limited(scalar{power, 2}, interval.Times(at[0], 1/max(at[1], 0)))
		slopes[0], slopes[1] = l.slope, l.offset
	case softMaximum: // its conjugate is the negative entropy
		top, sum := slices.Max(at), 0.0
		for _, u := range at {
			sum += math.Exp(u - top)
		}
		for k, u := range at {
			slopes[k] = math.Exp(u-top) / sum
			offset -= interval.Times(slopes[k], math.Log(slopes[k]))
		}
	default:
		l := limited(a.scalar, at[0])
		slopes[0], offset = l.slope, l.offset
	}
	return slopes, offset
}
