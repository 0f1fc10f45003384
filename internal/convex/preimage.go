package convex

import (
	"context"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex/interval"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// shape is a convex set in a few coordinates. Its methods are a [Set]'s.
type shape interface {
	separate(point []float64, allowance float64) (cut Halfspace, excess float64)
	outline(box []span) []Halfspace
}

// preimage is the points that an affine map takes into a shape.
type preimage struct {
	shape shape
	// coordinates are affine forms, whose columns are places in the curve's list.
	coordinates []form
	columns     int
	// share multiplies the excess, so that the curves of one constraint keep within one allowance together.
	// An excess up to the allowance needs no cut.
	share, allowance float64
	// quotient says that the shape is a square over a divisor, which has a pole.
	quotient bool
}

func newCurve(name string, s shape, coordinates ...form) Curve {
	var index []int32
	for _, f := range coordinates {
		for _, t := range f.terms {
			index = append(index, t.column)
		}
	}
	slices.Sort(index)
	index = slices.Compact(index)
	for k, f := range coordinates {
		coordinates[k].terms = make([]term, len(f.terms))
		for i, t := range f.terms {
			place, _ := slices.BinarySearch(index, t.column)
			coordinates[k].terms[i] = term{int32(place), t.by}
		}
	}
	set := &preimage{shape: s, coordinates: coordinates, columns: len(index), share: 1, allowance: tolerance.Curve}
	return Curve{Index: index, Name: name, Set: set}
}

// affineAt returns the value of a form's constant and terms, whose numbers are points.
func (f *form) affineAt(v []float64) float64 {
	sum := f.constant.Lo
	for _, t := range f.terms {
		sum += t.by.Lo * v[t.column]
	}
	return sum
}

func (p *preimage) Separate(_ context.Context, v []float64) (Halfspace, float64, error) {
	point := make([]float64, len(p.coordinates))
	for k := range point {
		point[k] = p.coordinates[k].affineAt(v)
	}
	cut, excess := p.shape.separate(point, p.allowance)
	if excess <= p.allowance {
		return Halfspace{}, excess, nil
	}
	return p.pullBack(cut, p.share), excess * p.share, nil
}

func (p *preimage) Outline(lower, upper []float64) []Halfspace {
	box := make([]span, len(p.coordinates))
	for k := range box {
		box[k] = p.coordinates[k].values(lower, upper)
	}
	cuts := p.shape.outline(box)
	for k, cut := range cuts {
		cuts[k] = p.pullBack(cut, 1)
	}
	return cuts
}

func (p *preimage) absorbs(direction []float64) bool {
	e, scalar := p.shape.(epigraph)
	if !scalar {
		return false
	}
	rate := func(k int) float64 { return (&form{terms: p.coordinates[k].terms}).affineAt(direction) }
	u, t := rate(0), rate(1)
	return u == 0 && t > 0 || u > 0 && t >= 0 && (e.g.family == negativeLog || e.g.isRoot())
}

func (p *preimage) pullBack(cut Halfspace, scale float64) Halfspace {
	back := Halfspace{Normal: make([]float64, p.columns), Offset: scale * cut.Offset}
	for k, f := range p.coordinates {
		a := scale * cut.Normal[k]
		back.Offset -= a * f.constant.Lo
		for _, t := range f.terms {
			back.Normal[t.column] = netSum(interval.Point(back.Normal[t.column]), t.by.Scale(a)).Lo
		}
	}
	return back
}
