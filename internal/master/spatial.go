package master

// Spatial branching, after Li and Grossmann. A block's convex envelope over a box equals its cost at the box's corners,
// so where the envelope leaves a gap the box is split at the LP's optimum. Cuts from a box hold only inside it.

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

// region is a box of first stages, with the cuts that are valid only there and in the regions within it. The nil region
// is the whole first stage.
type region struct {
	parent       *region
	lower, upper []float64
	pool         *pool
}

// within reports whether r is outer, or lies inside it.
func (r *region) within(outer *region) bool {
	for ; r != outer; r = r.parent {
		if r == nil {
			return false
		}
	}
	return true
}

// enterRegion takes out of the LP the cuts that do not hold in the node's region.
func (t *tree) enterRegion(n *node) {
	if n.region != nil && n.region.pool == nil {
		n.region.lower, n.region.upper = slices.Clone(t.nodeLower), slices.Clone(t.nodeUpper)
		n.region.pool = newPool(len(t.problem.Weights))
	}
	if t.region == n.region {
		return
	}
	t.region = n.region
	var leaving []int
	for i, c := range t.relaxation.cuts {
		if !t.region.within(c.region) {
			leaving = append(leaving, i)
		}
	}
	t.relaxation.remove(leaving)
}

// box returns the bounds of the region in hand.
func (t *tree) box() (lower, upper []float64) {
	if t.region == nil {
		return t.problem.First.Lower, t.problem.First.Upper
	}
	return t.region.lower, t.region.upper
}

// inset is how far x lies from the nearer end of a column's range in the region, or 0 if that is lost in rounding.
func (t *tree) inset(column int32, x []float64) float64 {
	lower, upper := t.box()
	if d := min(x[column]-lower[column], upper[column]-x[column]); d > tolerance.WholeTerms*max(1, math.Abs(x[column])) {
		return d
	}
	return 0
}

func (t *tree) atCorner(x []float64) bool {
	return !slices.ContainsFunc(t.problem.Nonconvex.Linking, func(j int32) bool { return t.inset(j, x) > 0 })
}

// spatialSplit is a branch at a whole optimum.
type spatialSplit struct {
	column int32
	value  float64
}

// chooseSplit picks the linking column along which the blocks' envelopes mix the most distant points, relative to its
// range; failing that, the one farthest from its bounds, as in the paper's rule A. At a corner, where only the
// convexification's own limits can leave a gap, it halves the widest. It returns nil if nothing is left to split.
func (t *tree) chooseSplit(x []float64) *spatialSplit {
	lower, upper := t.box()
	first := &t.problem.First
	scores := [...]func(j int32) float64{
		func(j int32) float64 {
			if int(j) >= len(t.spread) || t.inset(j, x) == 0 {
				return 0
			}
			return t.spread[j]
		},
		func(j int32) float64 { return t.inset(j, x) },
		func(j int32) float64 {
			if width := upper[j] - lower[j]; !first.Integer[j] && width > tolerance.Feasibility*max(1, math.Abs(x[j])) {
				return min(width, 2*max(1, math.Abs(x[j])))
			}
			return 0
		},
	}
	for rule, score := range scores {
		best, most := int32(-1), 0.0
		for _, j := range t.problem.Nonconvex.Linking {
			scale := first.Upper[j] - first.Lower[j]
			if math.IsInf(scale, 1) {
				scale = max(1, math.Abs(x[j]))
			}
			if v := score(j) / scale; v > most {
				best, most = j, v
			}
		}
		switch {
		case best < 0:
		case rule < len(scores)-1:
			return &spatialSplit{best, x[best]}
		case x[best]-lower[best] < upper[best]-x[best]:
			return &spatialSplit{best, lower[best] + score(best)/2}
		default:
			return &spatialSplit{best, upper[best] - score(best)/2}
		}
	}
	return nil
}

// branchSpatially splits a node into two regions. Both keep a continuous column's value, and the lower an integer's.
func (t *tree) branchSpatially(n *node, at *spatialSplit, start *warmStart) []*node {
	above := at.value
	if t.problem.First.Integer[at.column] {
		above++
	}
	var children []*node
	for _, change := range []boundChange{{at.column, math.Inf(-1), at.value}, {at.column, above, math.Inf(1)}} {
		child := t.child(n, change, start)
		child.region = &region{parent: n.region}
		children = append(children, child)
	}
	return children
}

// ownRegion returns a region for a stored node, whose cuts from spatial branches were not stored with it.
func (t *tree) ownRegion() *region {
	if !t.convexifies() {
		return nil
	}
	return &region{}
}
