package convexify

import (
	"context"
	"math"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/program"
)

// closeEnough is how far below the hierarchy's value, relative to it, a point of its epigraph may lie.
const closeEnough = 1e-6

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
	s, err := e.hierarchy.Separate(ctx, v[:last], nil, nil, v[last])
	if err != nil || math.IsInf(s.Value, -1) {
		return convex.Halfspace{}, 0, err
	}
	cut, excess := convex.Halfspace{Normal: make([]float64, len(v)), Offset: -s.Cut.Constant}, s.Cut.At(v)
	for k, j := range s.Cut.Index {
		cut.Normal[j] = s.Cut.Slope[k]
	}
	if !s.Cut.Feasibility {
		cut.Normal[last], excess = -1, (s.Value-v[last])/max(1, math.Abs(s.Value))
	}
	if excess < closeEnough {
		excess = 0
	}
	return cut, excess, nil
}
