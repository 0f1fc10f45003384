package interval

import "math"

// Span is the numbers from Lo to Hi, either of which may be infinite. A function of a span encloses its values on the
// part of the span where it is defined, or its value at the nearest edge of its domain.
type Span struct{ Lo, Hi float64 }

// Point returns the span of one number.
func Point(v float64) Span { return Span{v, v} }

// Whole returns the span of all numbers.
func Whole() Span { return Span{math.Inf(-1), math.Inf(1)} }

// Between returns the span with two ends in any order.
func Between(a, b float64) Span { return Span{min(a, b), max(a, b)} }

// Is reports whether the span is v alone.
func (a Span) Is(v float64) bool { return a.Lo == v && a.Hi == v }

// IsPoint reports whether the span is one number.
func (a Span) IsPoint() bool { return a.Lo == a.Hi }

// Finite reports whether both ends are numbers.
func (a Span) Finite() bool { return a.Lo-a.Lo == 0 && a.Hi-a.Hi == 0 }

// Mid returns the middle.
func (a Span) Mid() float64 { return a.Lo/2 + a.Hi/2 }

// Width returns the length.
func (a Span) Width() float64 { return a.Hi - a.Lo }

// Size returns the greatest magnitude.
func (a Span) Size() float64 { return max(-a.Lo, a.Hi) }

// Clamp returns the number in the span that is nearest to v.
func (a Span) Clamp(v float64) float64 { return min(max(v, a.Lo), a.Hi) }

// Hull returns the least span that contains both.
func (a Span) Hull(b Span) Span { return Span{min(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

// Within narrows a to b. If they do not meet, it is the nearer end of b.
func (a Span) Within(b Span) Span { return Span{b.Clamp(a.Lo), b.Clamp(a.Hi)} }

// Neg returns −a.
func (a Span) Neg() Span { return Span{-a.Hi, -a.Lo} }

// Add returns a + b.
func (a Span) Add(b Span) Span {
	sum := Span{a.Lo + b.Lo, a.Hi + b.Hi}
	if math.IsNaN(sum.Lo) || math.IsNaN(sum.Hi) {
		return Whole()
	}
	return sum
}

// Times multiplies two numbers, of which a zero prevails over anything.
func Times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// Scale returns c × a.
func (a Span) Scale(c float64) Span {
	if c < 0 {
		return Span{Times(a.Hi, c), Times(a.Lo, c)}
	}
	return Span{Times(a.Lo, c), Times(a.Hi, c)}
}

// Mul returns a × b.
func (a Span) Mul(b Span) Span {
	switch {
	case b.IsPoint():
		return a.Scale(b.Lo)
	case a.IsPoint():
		return b.Scale(a.Lo)
	}
	return a.Scale(b.Lo).Hull(a.Scale(b.Hi))
}

// Inverse returns 1/a.
func (a Span) Inverse() Span {
	switch {
	case a.Lo >= 0:
		return Span{1 / math.Abs(a.Hi), 1 / math.Abs(a.Lo)}
	case a.Hi <= 0:
		return a.Neg().Inverse().Neg()
	}
	return Whole()
}

// Abs returns |a|.
func (a Span) Abs() Span { return Span{max(a.Lo, -a.Hi, 0), a.Size()} }

// Max returns the greater of a and b.
func (a Span) Max(b Span) Span { return Span{max(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

// Exp returns e to the power of a.
func (a Span) Exp() Span { return Span{math.Exp(a.Lo), math.Exp(a.Hi)} }

// Log returns the natural logarithm.
func (a Span) Log() Span { return Span{math.Log(max(a.Lo, 0)), math.Log(max(a.Hi, 0))} }

// Power is math.Pow, and quick for the commonest exponents.
func Power(v, p float64) float64 {
	switch p {
	case 1:
		return v
	case 2:
		return v * v
	}
	return math.Pow(v, p)
}

// Pow returns a to the power of p.
func (a Span) Pow(p float64) Span {
	switch {
	case p < 0:
		return a.Pow(-p).Inverse()
	case p != math.Trunc(p):
		a = Span{max(a.Lo, 0), max(a.Hi, 0)}
	case p/2 == math.Trunc(p/2):
		a = a.Abs()
	}
	return Span{Power(a.Lo, p), Power(a.Hi, p)}
}

// Raise returns a to the power of b.
func (a Span) Raise(b Span) Span {
	if b.IsPoint() {
		return a.Pow(b.Lo)
	}
	return a.Log().Mul(b).Exp()
}

// Sin returns the sine.
func (a Span) Sin() Span { return a.wave(math.Sin, math.Pi/2) }

// Cos returns the cosine.
func (a Span) Cos() Span { return a.wave(math.Cos, 0) }

func (a Span) wave(f func(float64) float64, crest float64) Span {
	if !(a.Width() < 2*math.Pi) {
		return Span{-1, 1}
	}
	passes := func(phase float64) bool { return phase+2*math.Pi*math.Ceil((a.Lo-phase)/(2*math.Pi)) < a.Hi }
	values := Between(f(a.Lo), f(a.Hi))
	if passes(crest) {
		values.Hi = 1
	}
	if passes(crest + math.Pi) {
		values.Lo = -1
	}
	return values
}

// Norm returns the p-norm of a vector of spans.
func Norm(p Span, entries []Span) Span {
	least, most := make([]float64, len(entries)), make([]float64, len(entries))
	for k, entry := range entries {
		least[k], most[k] = entry.Abs().Lo, entry.Size()
	}
	return Span{Length(p.Hi, least), Length(p.Lo, most)}
}

// Length returns the p-norm of a vector, without overflow for a large p.
func Length(p float64, entries []float64) float64 {
	largest, sum := 0.0, 0.0
	for _, v := range entries {
		largest = max(largest, math.Abs(v))
	}
	if largest == 0 || math.IsInf(largest, 1) || math.IsInf(p, 1) {
		return largest
	}
	for _, v := range entries {
		sum += Power(math.Abs(v)/largest, p)
	}
	return largest * math.Pow(sum, 1/p)
}
