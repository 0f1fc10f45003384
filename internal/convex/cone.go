package convex

import (
	"math"

	"github.com/sunder-opt/sunder/internal/convex/interval"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// Two cones, whose cuts pass through the origin. By Hölder's inequality t ≥ ‖u‖ₚ implies t ≥ a·u for each a of dual norm
// 1. And t ≥ y·g(u/y) with y ≥ 0 implies t ≥ s·u + b·y for each tangent s·r + b of g.

// normCone is the points (u, t) with t ≥ weight × ‖u‖ₚ.
type normCone struct{ p, weight float64 }

// normGradient returns a subgradient of the p-norm at u, and the norm.
func normGradient(p float64, u []float64) ([]float64, float64) {
	gradient, length := make([]float64, len(u), len(u)+1), interval.Length(p, u)
	for k, v := range u {
		if math.Abs(v) > roundoff*length {
			gradient[k] = math.Copysign(interval.Power(math.Abs(v)/length, p-1), v)
		}
	}
	return gradient, length
}

func (c normCone) separate(point []float64, _ float64) (Halfspace, float64) {
	u, t := point[:len(point)-1], point[len(point)-1]
	gradient, length := normGradient(c.p, u)
	for k := range gradient {
		gradient[k] *= c.weight
	}
	return Halfspace{Normal: append(gradient, -1)}, max(0, relative(c.weight*length-t, t))
}

func (c normCone) outline(box []span) []Halfspace {
	var cuts []Halfspace
	n := len(box) - 1
	diagonal := make([]float64, n+1)
	for k, u := range box[:n] {
		for _, sign := range []float64{-1, 1} {
			if u.Scale(sign).Hi > 0 && !u.IsPoint() {
				normal := make([]float64, n+1)
				normal[k], normal[n], diagonal[k] = sign*c.weight, -1, sign
				cuts = append(cuts, Halfspace{Normal: normal})
			}
		}
	}
	cut, _ := c.separate(diagonal, 0)
	return append(cuts, cut)
}

// powerCone is the points (u, y, t) with y ≥ 0 and t ≥ weight × |u|ᵖ / yᵖ⁻¹, where 0/0 is 0.
type powerCone struct{ p, weight float64 }

// apex is the y below which the quotient is noise, so that u itself is the excess.
const apex = 1e-9

func (c powerCone) separate(point []float64, allowance float64) (Halfspace, float64) {
	u, y, t := point[0], max(point[1], 0), point[2]
	g, ratio := scalar{power, c.p}, interval.Times(u, 1/y)
	value, slope := g.at(ratio)
	gap := math.Inf(1)
	if y > 0 || u == 0 {
		gap = c.weight*value*y - t
	}
	excess := relative(gap, t)
	if y < apex {
		excess = min(excess, max(-t, math.Abs(u)))
	}
	if -point[1] > max(excess, tolerance.Curve) {
		return Halfspace{Normal: []float64{0, -1, 0}}, -point[1]
	}
	if excess <= allowance {
		return Halfspace{}, max(excess, 0)
	}
	depth := func(l line) float64 { return l.slope*u + interval.Times(l.offset, y) - t }
	enough := min(gap/2, min(excess, 1)+math.Abs(t)/10)
	l := climb(g, c.weight, slope, func(l line) bool { return depth(l) >= enough })
	if y < apex && y < math.Abs(u)*tolerance.Pole && math.Abs(l.slope)*tolerance.Pole > c.p*c.weight { // an LP would follow steeper ones for ever
		return Halfspace{Normal: []float64{math.Copysign(1, u), -1 / tolerance.Pole, 0}}, min(excess, 1)
	}
	scale := min(1, steep/math.Abs(l.slope), steepest/math.Abs(l.offset))
	if math.IsInf(l.offset, 0) { // p is so near 1 that only the slope of 1 is of use
		l, scale = line{math.Copysign(c.weight*c.p, u), c.weight * (1 - c.p)}, 1
	}
	return Halfspace{Normal: []float64{scale * l.slope, scale * l.offset, -scale}}, min(excess, max(depth(l), 1))
}

func (c powerCone) outline(box []span) []Halfspace {
	var cuts []Halfspace
	typical := box[0].Size() / box[1].Hi
	if !(typical > 1/firstRung && typical < firstRung) || c.p != 2 {
		typical = 1
	}
	for _, ratio := range []float64{-typical, -typical / 3, typical / 3, typical} {
		if box[0].Scale(ratio).Hi > 0 {
			value, slope := scalar{power, c.p}.at(ratio)
			cuts = append(cuts, Halfspace{Normal: []float64{c.weight * slope, c.weight * (value - slope*ratio), -1}})
		}
	}
	return cuts
}
