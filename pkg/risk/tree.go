package risk

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// leafSites is the most sites in a leaf.
const leafSites = 8

// tree searches among short vectors, by branch and bound in a k-d tree: no site in a box beats the box's greatest
// cost, less λ times the distance to the box. That is weak where the costs rise steadily, at about the rate λ, so there
// is a second bound. For any w whose dual norm ‖w‖* is at most λ,
//
//	v_j − λ·‖ξ_j − ξ_i‖ ≤ (v_j − w·ξ_j) + w·ξ_i − (λ − ‖w‖*)·‖ξ_j − ξ_i‖,
//
// and with w near the costs' trend the first part varies little.
type tree struct {
	*space
	costs, trend []float64
	// tilt is the w for lambda, which is NaN before the first search.
	tilt   []float64
	lambda float64
	// spare is λ less the dual norm of w.
	spare float64
	// boxes lists parents before their children, and each box's first child right after it.
	boxes   []box
	closest []float64
}

type box struct {
	sites        []int32
	lower, upper []float64
	second       int // child, or 0 in a leaf
	// top and tilted are the greatest v and v − w·ξ.
	top, tilted float64
}

func newTree(s *space) *tree {
	t := &tree{space: s, closest: make([]float64, s.width), trend: make([]float64, s.width), tilt: make([]float64, s.width)}
	t.grow(indices(s.sites))
	return t
}

func (t *tree) grow(sites []int32) {
	b := box{sites: sites, lower: slices.Clone(t.vector(sites[0])), upper: slices.Clone(t.vector(sites[0]))}
	for _, site := range sites {
		for e, v := range t.vector(site) {
			b.lower[e], b.upper[e] = min(b.lower[e], v), max(b.upper[e], v)
		}
	}
	at, widest := len(t.boxes), 0
	if t.boxes = append(t.boxes, b); len(sites) <= leafSites {
		return
	}
	for e := range b.lower {
		if b.upper[e]-b.lower[e] > b.upper[widest]-b.lower[widest] {
			widest = e
		}
	}
	slices.SortFunc(sites, func(i, j int32) int { return cmp.Compare(t.vector(i)[widest], t.vector(j)[widest]) })
	t.grow(sites[:len(sites)/2])
	t.boxes[at].second = len(t.boxes)
	t.grow(sites[len(sites)/2:])
}

// prepare takes the trend from a regression on each entry alone.
func (t *tree) prepare(_ context.Context, costs []float64) error {
	t.costs, t.lambda = costs, math.NaN()
	entry := make([]float64, t.sites)
	for e := range t.trend {
		for site := range entry {
			entry[site] = t.vector(int32(site))[e]
		}
		if _, t.trend[e] = stat.LinearRegression(entry, costs, nil, false); !finite(t.trend[e]) {
			t.trend[e] = 0
		}
	}
	return nil
}

// bound sets the tilt and the boxes' bounds for a λ.
func (t *tree) bound(lambda float64) {
	t.lambda = lambda
	size := floats.Norm(t.trend, t.dualNorm)
	for e, slope := range t.trend {
		if t.tilt[e] = min(max(slope, -lambda), lambda); finite(t.dualNorm) && size > lambda {
			t.tilt[e] = slope * lambda / size
		}
	}
	t.spare = max(0, lambda-floats.Norm(t.tilt, t.dualNorm))
	for at := len(t.boxes) - 1; at >= 0; at-- {
		b := &t.boxes[at]
		if b.second > 0 {
			first, second := &t.boxes[at+1], &t.boxes[b.second]
			b.top, b.tilted = max(first.top, second.top), max(first.tilted, second.tilted)
			continue
		}
		b.top, b.tilted = math.Inf(-1), math.Inf(-1)
		for _, site := range b.sites {
			b.top, b.tilted = max(b.top, t.costs[site]), max(b.tilted, t.costs[site]-floats.Dot(t.tilt, t.vector(site)))
		}
	}
}

func (*tree) neighbours(int32) []target { return nil }

// descent is one search of a tree.
type descent struct {
	*tree
	from          []float64
	floor, offset float64
	best          target
}

func (t *tree) best(site int32, lambda, floor float64) (target, bool) {
	if lambda != t.lambda {
		t.bound(lambda)
	}
	d := descent{tree: t, from: t.vector(site), floor: floor, offset: floats.Dot(t.tilt, t.vector(site))}
	d.visit(0)
	return d.best, d.floor > floor
}

func (d *descent) visit(at int) {
	b := &d.boxes[at]
	if b.second == 0 {
		for _, to := range b.sites {
			if distance := d.norm(d.from, d.vector(to)); d.costs[to]-d.lambda*distance > d.floor {
				d.best, d.floor = target{to, distance}, d.costs[to]-d.lambda*distance
			}
		}
		return
	}
	first, second := at+1, b.second
	high, low := d.promise(first), d.promise(second)
	if low > high {
		first, second, high, low = second, first, low, high
	}
	if high > d.floor {
		d.visit(first)
	}
	if low > d.floor {
		d.visit(second)
	}
}

func (d *descent) promise(at int) float64 {
	b := &d.boxes[at]
	if d.floor >= b.top || d.floor >= b.tilted+d.offset {
		return d.floor
	}
	for e, v := range d.from {
		d.closest[e] = min(max(v, b.lower[e]), b.upper[e])
	}
	distance := d.norm(d.from, d.closest)
	tilted := b.tilted + d.offset - d.spare*distance
	if !finite(d.dualNorm) { // the 1-norm is separable, so the closest point is also the best
		tilted = b.tilted + floats.Dot(d.tilt, d.closest) - d.lambda*distance
	}
	return min(b.top-d.lambda*distance, tilted)
}
