package risk

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// leafSites is the most sites in a leaf.
const leafSites = 8

// tree searches among short vectors, by branch and bound in a k-d tree: no site in a box beats the box's greatest
// cost, less λ times the distance to the box.
type tree struct {
	*space
	costs []float64
	// boxes lists parents before their children, and each box's first child right after it.
	boxes   []box
	closest []float64
}

type box struct {
	sites        []int32
	lower, upper []float64
	second       int // child, or 0 in a leaf
	top          float64
}

func newTree(s *space) *tree {
	t := &tree{space: s, closest: make([]float64, s.width)}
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

func (t *tree) prepare(_ context.Context, costs []float64) error {
	t.costs = costs
	for at := len(t.boxes) - 1; at >= 0; at-- {
		b := &t.boxes[at]
		if b.second > 0 {
			b.top = max(t.boxes[at+1].top, t.boxes[b.second].top)
			continue
		}
		b.top = math.Inf(-1)
		for _, site := range b.sites {
			b.top = max(b.top, costs[site])
		}
	}
	return nil
}

func (*tree) neighbours(int32) []target { return nil }

// descent is one search of a tree.
type descent struct {
	*tree
	from          []float64
	lambda, floor float64
	best          target
}

func (t *tree) best(site int32, lambda, floor float64) (target, bool) {
	d := descent{tree: t, from: t.vector(site), lambda: lambda, floor: floor}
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
	high, low := d.bound(first), d.bound(second)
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

func (d *descent) bound(at int) float64 {
	b := &d.boxes[at]
	if b.top <= d.floor {
		return b.top
	}
	for e, v := range d.from {
		d.closest[e] = min(max(v, b.lower[e]), b.upper[e])
	}
	return b.top - d.lambda*d.norm(d.from, d.closest)
}
