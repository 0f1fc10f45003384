package convexify

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/program"
)

const (
	// closeEnough is how far below the hierarchy's value, relative to it, a point of its epigraph may lie.
	closeEnough = 1e-6
	// mostNudges bounds the moves that bring a first stage from just outside the feasible ones to inside them.
	mostNudges = 10
)

// Epigraph returns a flat program with the scenario's given columns and one more, its cost, which a curve keeps above
// the hierarchy's bound. So an outer approximation of it is generalized Benders decomposition without branching. Unlike
// other curves, that one is for one goroutine, and lasts until the hierarchy is closed.
func (h *Hierarchy) Epigraph(ctx context.Context) (*program.Program, error) {
	p, x := &program.Program{Given: h.source.Given}, make([]float64, h.source.Given)
	curve := convex.Curve{Name: "the convexified cost"}
	for j := range x {
		curve.Index = append(curve.Index, p.AddColumn(h.source.Names[j], h.source.Lower[j], h.source.Upper[j]))
		x[j] = min(max(0, p.Lower[j]), p.Upper[j])
	}
	cost := p.AddColumn("cost", math.Inf(-1), math.Inf(1))
	set := &epigraph{hierarchy: h}
	first, excess, err := set.Separate(ctx, append(x, math.Inf(-1)))
	if excess > 0 {
		set.first = append(set.first, first)
	}
	curve.Index, curve.Set = append(curve.Index, cost), set
	p.Cost[cost], p.Curves = 1, []convex.Curve{curve}
	return p, err
}

type epigraph struct {
	hierarchy *Hierarchy
	first     []convex.Halfspace
}

func (e *epigraph) Outline(_, _ []float64) []convex.Halfspace { return e.first }

func (e *epigraph) Separate(ctx context.Context, v []float64) (convex.Halfspace, float64, error) {
	last := len(v) - 1
	s, err := e.support(ctx, v[:last], v[last])
	if err != nil || math.IsInf(s.Value, -1) {
		return convex.Halfspace{}, 0, err
	}
	cut, excess := convex.Halfspace{Normal: make([]float64, len(v)), Offset: -s.Cut.Constant}, s.Cut.At(v)
	for k, j := range s.Cut.Index {
		cut.Normal[j] = s.Cut.Slope[k]
	}
	if !s.Cut.Feasibility {
		cut.Normal[last], excess = -1, (excess-v[last])/max(1, math.Abs(s.Value))
	}
	if excess < closeEnough {
		excess = 0
	}
	return cut, excess, nil
}

// support separates x, or a feasible point beside it if x misses a feasibility cut by too little to be moved by it.
// Cuts approach a curved boundary from outside, so without that the cost might never be asked for.
func (e *epigraph) support(ctx context.Context, x []float64, cost float64) (Support, error) {
	p, near := e.hierarchy.source, slices.Clone(x)
	for nudge := 0; ; nudge++ {
		s, err := e.hierarchy.Separate(ctx, near, nil, nil, cost)
		if err != nil || !s.Cut.Feasibility || s.Cut.At(x) >= closeEnough || nudge == mostNudges {
			return s, err
		}
		step := (s.Cut.At(near) + math.Ldexp(closeEnough/8, nudge)) / floats.Dot(s.Cut.Slope, s.Cut.Slope)
		for k, j := range s.Cut.Index {
			near[j] = min(max(near[j]-step*s.Cut.Slope[k], p.Lower[j]), p.Upper[j])
		}
	}
}
