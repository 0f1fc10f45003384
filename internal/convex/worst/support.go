package worst

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The greatest c·u on a region, by the dual simplex method. It starts at the box's best corner, and exchanges one of the
// halfspaces that meet there for the most violated one, which for a curved limit is a tangent. The answer does not rest
// on its accuracy: for any multipliers y ≥ 0 of halfspaces Au ≤ b,
//
//	c·u ≤ y·b + max over the box of (c − Aᵀy)·u.

// support is the greatest value of a linear function on the region's part in a box.
type support struct {
	// bound is −Inf if that part is empty.
	bound float64
	// index is in the region, or nil.
	index []float64
	// multipliers are the limits', or nil for zeros.
	multipliers []float64
}

const (
	// fewIndices is how many an ellipsoid may have for tangents to close in on it quickly.
	fewIndices = 3
	leastPivot = 1e-11
	// nudge is the share of the costs by which they are perturbed, so that no ties make the method cycle.
	nudge = 1e-13
)

// corner returns the box's best point and its value.
func corner(c []float64, box []span) ([]float64, float64) {
	u := middle(box)
	for i, side := range box {
		if c[i] > 0 {
			u[i] = side.Hi
		} else if c[i] < 0 {
			u[i] = side.Lo
		}
	}
	return u, floats.Dot(c, u)
}

func (w *walker) support(ctx context.Context, c []float64, box []span) support {
	if u, value := corner(c, box); w.violated(u) == nil {
		return support{bound: value, index: u}
	}
	for k, l := range w.limits {
		if l.round == nil {
			continue
		}
		if u, bound, multiplier := l.round.support(c, box); u != nil && w.violated(u) == nil {
			s := support{bound, u, make([]float64, len(w.limits))}
			s.multipliers[k] = multiplier
			return s
		}
		if len(l.involves) > fewIndices {
			if s, found := w.cut(k, c, box); found {
				return s
			}
		}
	}
	v := w.newVertex(c, box)
	for pivots := 0; pivots < 1000+100*len(c)*len(c)+10*len(w.limits) && ctx.Err() == nil; pivots++ {
		entering := v.outside()
		if entering == nil {
			if entering = w.violated(v.clamped()); entering == nil {
				return v.answer(c, v.clamped())
			}
		}
		if entering.limit == undefined {
			break
		}
		if rates, moved := v.exchange(entering); !moved {
			if v.proof(make([]float64, len(c)), append(v.basis, entering), append(rates, 1)) < 0 {
				return support{bound: math.Inf(-1)}
			}
			break
		}
	}
	return v.answer(c, w.retreat(v.clamped()))
}

// retreat returns the last point of the region on the way from its anchor to u.
func (w *walker) retreat(u []float64) []float64 {
	if w.Anchor == nil {
		return nil
	}
	inside, between := slices.Clone(w.Anchor), make([]float64, len(u))
	for range 50 {
		floats.Scale(0.5, floats.AddTo(between, inside, u))
		if w.violated(between) == nil {
			copy(inside, between)
		} else {
			copy(u, between)
		}
	}
	return inside
}

// vertex is the point where as many halfspaces meet as there are indices.
type vertex struct {
	*walker
	box   []span
	basis []*halfspace
	// edges are the columns of the basis's inverse, and prices the halfspaces' multipliers.
	edges     [][]float64
	prices, u []float64
}

func (w *walker) newVertex(c []float64, box []span) *vertex {
	v := &vertex{walker: w, box: box, u: make([]float64, len(c))}
	size := 0.0
	for i := range c {
		size = max(size, math.Abs(c[i])*w.scale[i])
	}
	if size == 0 {
		size = 1
	}
	for i := range c {
		sign, edge := math.Copysign(1, c[i]), make([]float64, len(c))
		edge[i] = sign * w.scale[i]
		v.basis, v.edges = append(v.basis, v.side(box, i, sign)), append(v.edges, edge)
		v.prices = append(v.prices, math.Abs(c[i])*w.scale[i]+nudge*size/math.Sqrt(float64(i+2)))
	}
	v.locate()
	return v
}

func (r *Region) side(box []span, i int, sign float64) *halfspace {
	normal := make([]float64, len(box))
	normal[i] = sign
	return r.normalised(normal, box[i].Scale(sign).Hi, boxSide)
}

// locate moves the point onto its halfspaces. A second pass corrects the inverse's errors.
func (v *vertex) locate() {
	for range 2 {
		for k, h := range v.basis {
			floats.AddScaled(v.u, h.side-floats.Dot(h.normal, v.u), v.edges[k])
		}
	}
}

func (v *vertex) clamped() []float64 {
	u := make([]float64, len(v.u))
	for i, side := range v.box {
		u[i] = side.Clamp(v.u[i])
	}
	return u
}

// outside returns the side of the box that the point is furthest beyond, or nil.
func (v *vertex) outside() *halfspace {
	worst, most := -1, nudge
	for i, side := range v.box {
		if miss := (math.Abs(v.u[i]-side.Clamp(v.u[i])) - 1e-15*side.Size()) / v.scale[i]; miss > most {
			worst, most = i, miss
		}
	}
	if worst < 0 {
		return nil
	}
	return v.side(v.box, worst, math.Copysign(1, v.u[worst]-v.box[worst].Mid()))
}

// exchange takes a halfspace into the basis. If none can leave, it returns the multipliers that contradict it.
func (v *vertex) exchange(entering *halfspace) (rates []float64, moved bool) {
	rates = make([]float64, len(v.basis))
	leaving, step := -1, math.Inf(1)
	for k, edge := range v.edges {
		if rates[k] = floats.Dot(entering.normal, edge); rates[k] > leastPivot && v.prices[k]/rates[k] < step {
			leaving, step = k, v.prices[k]/rates[k]
		}
	}
	if leaving < 0 {
		floats.Scale(-1, rates)
		return rates, false
	}
	floats.Scale(1/rates[leaving], v.edges[leaving])
	for k, rate := range rates {
		if k != leaving && rate != 0 {
			floats.AddScaled(v.edges[k], -rate, v.edges[leaving])
			v.prices[k] = max(0, v.prices[k]-step*rate)
		}
	}
	v.basis[leaving], v.prices[leaving] = entering, step
	v.locate()
	return nil, true
}

// proof returns the bound on c·u that some multipliers give.
func (v *vertex) proof(c []float64, halfspaces []*halfspace, multipliers []float64) float64 {
	rest, bound := slices.Clone(c), 0.0
	for k, h := range halfspaces {
		if y := multipliers[k]; y > 0 && h.limit != boxSide {
			floats.AddScaled(rest, -y, h.normal)
			bound += y * h.side
		}
	}
	_, value := corner(rest, v.box)
	return bound + value
}

func (v *vertex) answer(c, index []float64) support {
	s := support{v.proof(c, v.basis, v.prices), index, make([]float64, len(v.limits))}
	for k, h := range v.basis {
		if h.limit != boxSide {
			s.multipliers[h.limit] += v.prices[k] * h.weight
		}
	}
	return s
}
