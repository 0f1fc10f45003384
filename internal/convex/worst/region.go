package worst

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/convex/interval"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// Region is a convex set of indices: the part of a box where some formulas are at most 0.
type Region struct {
	Box []span
	// Anchor is an index in the region, well inside if it can be, or nil if the region is empty.
	Anchor []float64
	limits []limit
	// scale has each index's width, or 1.
	scale []float64
}

// limit is one formula that is at most 0.
type limit struct {
	*Formula
	involves []int
	// flat is the limit itself if it is affine, and round if it is an ellipsoid.
	flat  *halfspace
	round *ellipsoid
}

// NewRegion makes the region of a finite box and convex formulas.
func NewRegion(box []span, where []*Formula) (*Region, error) {
	r := &Region{Box: box}
	for i, side := range box {
		if side.Lo > side.Hi {
			return r, nil
		}
		r.scale = append(r.scale, side.Width())
		if side.IsPoint() {
			r.scale[i] = 1
		}
	}
	for k, f := range where {
		l := limit{Formula: f.withoutRoot()}
		l.involves = l.indices()
		switch degree(l.nodes, l.root) {
		case 0, 1:
			l.flat = r.normalised(l.slopes(len(box)), -l.root.constant, k)
		case 2:
			l.round = newEllipsoid(l.Formula, l.involves, box)
		}
		r.limits = append(r.limits, l)
	}
	var err error
	r.Anchor, err = r.Within(box)
	return r, err
}

// withoutRoot rewrites ‖u‖ₚ ≤ r as Σ|u|ᵖ ≤ rᵖ, which is smooth.
func (f *Formula) withoutRoot() *Formula {
	if len(f.root.terms) != 1 {
		return f
	}
	t := f.root.terms[0]
	n := &f.nodes[t.node]
	if n.operator != power || n.p <= 0 || n.p >= 1 || t.by < 0 || f.root.constant > 0 {
		return f
	}
	inner := alone(n.a, 1)
	if f.nodes[n.a].operator == linear {
		inner = f.nodes[n.a].sum
	}
	inner.constant -= math.Pow(-f.root.constant/t.by, 1/n.p)
	return &Formula{f.nodes, inner}
}

// slopes returns the gradient of an affine formula.
func (f *Formula) slopes(indices int) []float64 {
	slopes := make([]float64, indices)
	for _, t := range f.root.terms {
		slopes[t.node] = t.by
	}
	return slopes
}

// Within returns an index of the region in a box, or nil if there is none.
func (r *Region) Within(box []span) ([]float64, error) {
	w := r.walker()
	if centre := middle(box); w.violated(centre) == nil {
		return centre, nil
	}
	// The mean of the extreme points in two opposite directions is inside, as a rule.
	mean, direction := make([]float64, len(box)), make([]float64, len(box))
	for i := range direction {
		direction[i] = 1 / r.scale[i] / math.Sqrt(float64(i+1))
	}
	for range 2 {
		s := w.support(context.Background(), direction, box)
		if math.IsInf(s.bound, -1) {
			return nil, nil
		}
		if s.index == nil {
			return nil, fmt.Errorf("%w: no index is found that meets the where conditions; rescale them", lp.ErrNumerical)
		}
		floats.AddScaled(mean, 0.5, s.index)
		floats.Scale(-1, direction)
	}
	return mean, nil
}

// Extremes returns the region's least and greatest point along each of its first few indices.
func (r *Region) Extremes(indices int) [][]float64 {
	var points [][]float64
	w := r.walker()
	for i := range min(indices, len(r.Box)) {
		for _, sign := range []float64{-1, 1} {
			direction := make([]float64, len(r.Box))
			direction[i] = sign
			u := w.support(context.Background(), direction, r.Box).index
			if u != nil && !slices.ContainsFunc(points, func(v []float64) bool { return slices.Equal(u, v) }) {
				points = append(points, u)
			}
		}
	}
	return points
}

func middle(box []span) []float64 {
	u := make([]float64, len(box))
	for i, side := range box {
		u[i] = side.Mid()
	}
	return u
}

// Around returns the box that holds one index alone.
func Around(u []float64) []interval.Span {
	box := make([]span, len(u))
	for i, v := range u {
		box[i] = interval.Point(v)
	}
	return box
}

// The sources of a halfspace that are not limits.
const (
	boxSide   = -1
	undefined = -2 // a limit has no tangent: the point is outside, and nothing more is known
)

// halfspace is normal·u ≤ side. It comes from a limit multiplied by weight.
type halfspace struct {
	normal       []float64
	side, weight float64
	limit        int
}

// normalised scales a halfspace so that its violation is a share of the box's size.
func (r *Region) normalised(normal []float64, side float64, limit int) *halfspace {
	size := 0.0
	for i, a := range normal {
		size += math.Abs(a) * r.scale[i]
	}
	if size == 0 {
		size = 1
	}
	floats.Scale(1/size, normal)
	return &halfspace{normal, side / size, 1 / size, limit}
}

// miss is by how much u violates the halfspace, beyond rounding.
func (h *halfspace) miss(u []float64) float64 {
	return floats.Dot(h.normal, u) - h.side - tolerance.Index - 1e-15*math.Abs(h.side)
}

// walker is one goroutine's means to move in a region.
type walker struct {
	*Region
	curved []*evaluator // by limit
}

func (r *Region) walker() *walker {
	w := &walker{Region: r, curved: make([]*evaluator, len(r.limits))}
	for k, l := range r.limits {
		if l.flat == nil {
			w.curved[k] = l.evaluator(l.involves)
		}
	}
	return w
}

// violated returns the halfspace of the region that u violates most, or nil. Flat limits come first, because they keep
// u within the others' domains.
func (w *walker) violated(u []float64) *halfspace {
	var worst *halfspace
	most := 0.0
	consider := func(h *halfspace) {
		if h == nil {
			return
		}
		if miss := h.miss(u); miss > most {
			worst, most = h, miss
		}
	}
	for k := range w.limits {
		consider(w.limits[k].flat)
	}
	if worst != nil {
		return worst
	}
	for k, e := range w.curved {
		if e != nil {
			consider(w.tangent(k, u))
		}
	}
	return worst
}

// tangent linearises a limit if u violates it. Where it has no finite slope, a point nearby serves.
func (w *walker) tangent(k int, u []float64) *halfspace {
	at := Around(u)
	for attempt := range 3 * 12 {
		j := w.curved[k].over(at)
		if attempt == 0 && j.value.Hi <= 0 {
			return nil
		}
		if j.value.Finite() && !slices.ContainsFunc(j.gradient, func(s span) bool { return !s.Finite() }) {
			normal, side := make([]float64, len(u)), -j.value.Lo
			for i, index := range w.limits[k].involves {
				normal[index] = j.gradient[i].Lo
				side += normal[index] * at[index].Lo
			}
			return w.normalised(normal, side, k)
		}
		for i, side := range w.Box { // ever further towards the box's middle and two of its corners
			target := [...]float64{side.Mid(), side.Hi, side.Lo}[attempt%3]
			at[i] = interval.Point(u[i] + math.Pow10(attempt/3-12)*(target-u[i]))
		}
	}
	return &halfspace{normal: make([]float64, len(u)), side: -1, limit: undefined}
}
