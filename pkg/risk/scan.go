package risk

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// nearest is how many neighbours a site keeps.
const nearest = 32

// scan searches among long vectors. Their distances crowd around one value, so whatever is not among a site's few
// neighbours is far, and only the very dearest of those can pay for the way. It tries them from the dearest down.
type scan struct {
	*space
	costs []float64
	order []int32
	// near has the neighbours of each site. Finding them takes every pair's distance, once.
	near [][]target
}

func (s *scan) prepare(ctx context.Context, costs []float64) error {
	if s.near == nil {
		if err := s.findNeighbours(ctx); err != nil {
			return err
		}
	}
	s.costs = costs
	slices.SortFunc(s.order, func(a, b int32) int { return cmp.Compare(costs[b], costs[a]) })
	return nil
}

func (s *scan) findNeighbours(ctx context.Context) error {
	const tile = 64 // sites whose vectors stay in the cache while all others pass
	near, room := make([][]target, s.sites), make([]target, s.sites*nearest)
	reach := slices.Repeat([]float64{math.Inf(1)}, s.sites)
	for site := range near {
		near[site] = room[site*nearest:][:0:nearest]
	}
	offer := func(site int32, t target) {
		list := near[site][:min(len(near[site]), nearest-1)]
		at := len(list)
		for at > 0 && list[at-1].distance > t.distance {
			at--
		}
		if near[site] = slices.Insert(list, at, t); len(near[site]) == nearest {
			reach[site] = near[site][nearest-1].distance
		}
	}
	for first := int32(0); int(first) < s.sites; first += tile {
		if err := ctx.Err(); err != nil {
			return err
		}
		for a := first; int(a) < s.sites; a++ {
			for b := first; b < min(a, first+tile); b++ {
				d := s.distance(a, b)
				if d < reach[a] {
					offer(a, target{b, d})
				}
				if d < reach[b] {
					offer(b, target{a, d})
				}
			}
		}
	}
	s.near, s.order = near, indices(s.sites)
	return nil
}

func (s *scan) neighbours(site int32) []target { return s.near[site] }

func (s *scan) best(site int32, lambda, floor float64) (t target, found bool) {
	if len(s.near[site]) < nearest {
		return t, false
	}
	toll, from := lambda*s.near[site][nearest-1].distance, s.vector(site)
	for _, to := range s.order {
		if s.costs[to]-toll <= floor {
			break
		}
		if d := s.norm(from, s.vector(to)); s.costs[to]-lambda*d > floor {
			t, found, floor = target{to, d}, true, s.costs[to]-lambda*d
		}
	}
	return t, found
}
