package convex

import (
	"math"

	"github.com/sunder-opt/sunder/internal/convex/interval"
)

type family uint8

const (
	power       family = iota // |u|ᵖ for p > 1, −uᵖ for 0 < p < 1, and uᵖ for p < 0
	exponential               // eᵘ
	negativeLog               // −log u
	entropy                   // u log u
)

// scalar is a smooth convex function of one number.
type scalar struct {
	family family
	p      float64
}

func (g scalar) isRoot() bool { return g.family == power && g.p > 0 && g.p < 1 }

// hasEdge reports whether the domain ends at 0, where the slope is −∞.
func (g scalar) hasEdge() bool { return g.family != exponential && (g.family != power || g.p < 1) }

// hasPole reports whether the function itself is infinite at 0.
func (g scalar) hasPole() bool { return g.family == negativeLog || g.family == power && g.p < 0 }

// at returns the value and the slope at u, or at the domain's edge if u is beyond it.
func (g scalar) at(u float64) (value, slope float64) {
	if g.hasEdge() {
		u = max(u, 0)
	}
	switch {
	case g.family == exponential:
		value = math.Exp(u)
		return value, value
	case g.family == negativeLog:
		return -math.Log(u), -1 / u
	case g.family == entropy:
		return interval.Times(u, math.Log(u)), math.Log(u) + 1
	case g.isRoot():
		return -math.Pow(u, g.p), -g.p * math.Pow(u, g.p-1)
	}
	return interval.Power(math.Abs(u), g.p), g.p * math.Copysign(interval.Power(math.Abs(u), g.p-1), u)
}

// line is slope × u + offset.
type line struct{ slope, offset float64 }

func (l line) at(u float64) float64 { return interval.Times(l.slope, u) + l.offset }

// tangent returns the tangent of a slope that the function has somewhere. Its offset is minus the conjugate function,
// which is exact even where the point of contact is too large or too small to compute with.
func (g scalar) tangent(slope float64) line {
	size := math.Abs(slope)
	switch {
	case g.family == exponential:
		return line{slope, interval.Times(slope, 1-math.Log(slope))}
	case g.family == negativeLog:
		return line{slope, 1 + math.Log(size)}
	case g.family == entropy:
		return line{slope, -math.Exp(slope - 1)}
	case g.isRoot():
		return line{slope, (g.p - 1) * math.Pow(size/g.p, g.p/(g.p-1))}
	}
	return line{slope, (1 - g.p) * interval.Power(size/math.Abs(g.p), g.p/(g.p-1))}
}

// over encloses the values on a span.
func (g scalar) over(u span) span {
	left, falling := g.at(u.Lo)
	right, rising := g.at(u.Hi)
	values := interval.Between(left, right)
	if falling < 0 && rising > 0 {
		values.Lo = g.tangent(0).offset
	}
	return values
}
