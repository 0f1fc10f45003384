package convex

import (
	"math"

	"github.com/sunder-opt/sunder/internal/convex/interval"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// The epigraph t ≥ w·g(u) of a convex g lies above each tangent: t ≥ w·(s·u − g*(s)), with g* the conjugate. The
// tangent at the point's own u cuts deepest, but where g is steep or undefined an LP cannot use it. The cut is then the
// mildest of a ladder of slopes that still removes the point by a clear margin, which touches the set near the point's
// projection.

const (
	// firstRung is the steepest slope that is taken without looking for a milder one, and rung the ladder's step.
	firstRung = 1e3
	rung      = 8
	// steep is the slope from which an LP's solutions are no longer good to tolerance.Curve.
	steep = 1e5
	// steepest ends the ladder at a domain's edge.
	steepest = 1e10
	// nearestPole is how close to a pole tangents go. A point that needs closer ones is cut off at tolerance.Pole.
	nearestPole = 1e-8
	// moderate is the size of a term up to which its excess is absolute.
	moderate = 100
)

// relative turns a gap between terms of some size into an excess.
func relative(gap, size float64) float64 { return gap / max(1, math.Abs(size)/moderate) }

// climb returns the mildest tangent to weight × g, up to a slope, whose depth is enough.
func climb(g scalar, weight, slope float64, enough func(line) bool) line {
	weighted := func(slope float64) line {
		l := g.tangent(slope)
		return line{weight * l.slope, weight * l.offset}
	}
	first := firstRung / weight
	if g.family == entropy {
		first = 10 // the slope is logarithmic
	}
	for size := first; size < min(math.Abs(slope), 1e100); size *= rung {
		if l := weighted(math.Copysign(size, slope)); enough(l) {
			return l
		}
	}
	return weighted(max(-1e100, min(slope, 1e100)))
}

// epigraph is the points (u, t) with t ≥ weight × g(u).
type epigraph struct {
	g      scalar
	weight float64
	// reach is the argument's scale, at most 1, for the distances from a pole.
	reach float64
}

func (e epigraph) separate(point []float64, allowance float64) (Halfspace, float64) {
	u, t := point[0], point[1]
	value, slope := e.g.at(u)
	gap := e.weight*value - t
	excess := relative(gap, t)
	if e.g.hasEdge() {
		limit := steepest / min(1, e.weight)
		if e.g.hasPole() {
			_, limit = e.g.at(nearestPole * e.reach)
		}
		// An LP cannot place u more finely than this, which for a square root is 2.5e-13.
		if -slope*e.weight > steep && excess <= tolerance.Feasibility/2 ||
			-slope > steep && !e.g.hasPole() && excess <= e.weight*tolerance.Feasibility/2 {
			excess = 0
		}
		if -u > max(excess, tolerance.Curve) {
			return Halfspace{Normal: []float64{-1, 0}}, -u
		}
		slope = max(slope, -math.Abs(limit))
	}
	if excess <= allowance {
		return Halfspace{}, max(excess, 0)
	}
	depth := min(gap/2, 1+math.Abs(t)/10)
	l := climb(e.g, e.weight, slope, func(l line) bool { return l.at(u)-t >= depth })
	if e.g.hasPole() && u < nearestPole*e.reach && l.at(u)-t < depth {
		return Halfspace{Normal: []float64{-1 / tolerance.Pole / e.reach, 0}, Offset: -1}, 0.5
	}
	return e.halfspace(l), min(excess, max(l.at(u)-t, 1), math.MaxFloat32)
}

// halfspace is t ≥ l(u). A very steep one is scaled so that neither coefficient is extreme.
func (epigraph) halfspace(l line) Halfspace {
	scale := min(1, math.Sqrt(steep*firstRung/math.Abs(l.slope)))
	return Halfspace{Normal: []float64{scale * l.slope, -scale}, Offset: -scale * l.offset}
}

// outlined is how many tangents outline a function.
const outlined = 4

func (e epigraph) outline(box []span) []Halfspace {
	u := box[0]
	if e.g.hasEdge() {
		u = u.Max(span{})
	}
	if u.Lo < -firstRung*firstRung {
		u.Lo = min(u.Hi, 0) - (outlined - 1)
	}
	if u.Hi > firstRung*firstRung {
		u.Hi = max(u.Lo, 0) + (outlined - 1)
	}
	var cuts []Halfspace
	last := math.NaN()
	for k := range outlined {
		_, slope := e.g.at(u.Lo + u.Width()*float64(k)/(outlined-1))
		if limit := max(firstRung, firstRung/e.weight); math.IsInf(slope, -1) {
			_, slope = e.g.at(u.Hi / 50)
			slope = max(slope, -limit)
		} else {
			slope = span{Lo: -limit, Hi: limit}.Clamp(slope)
		}
		l := e.g.tangent(slope)
		l = line{e.weight * l.slope, e.weight * l.offset}
		if slope != last && math.Abs(l.slope) > 1/steep && interval.Point(l.offset).Size() < steepest {
			cuts, last = append(cuts, e.halfspace(l)), slope
		}
	}
	return cuts
}
