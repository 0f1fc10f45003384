package risk

import (
	"context"
	"math"
	"slices"
)

// space holds the sites: the scenarios' distinct data vectors, without the entries that never vary.
type space struct {
	sites, width int
	siteOf       []int32
	entries      []float64
	norm         func(a, b []float64) float64
	// dualNorm is the p of the norm that is dual to it.
	dualNorm float64
}

// target is a site, with its distance from another.
type target struct {
	site     int32
	distance float64
}

// search finds where a site's probability is best moved to.
type search interface {
	// prepare takes the sites' costs, which stay as they are until the next call.
	prepare(ctx context.Context, costs []float64) error
	// neighbours returns, by distance, targets that best need not look at.
	neighbours(site int32) []target
	// best returns the target with the greatest cost − λ·distance, if that exceeds the floor.
	best(site int32, lambda, floor float64) (t target, found bool)
}

// treeWidth is the most entries at which a tree's boxes rule out more than a scan's neighbours do.
const treeWidth = 8

func newSearch(s *space) search {
	if s.width <= treeWidth {
		return newTree(s)
	}
	return &scan{space: s}
}

func newSpace(data [][]float64, norm float64) *space {
	s := &space{siteOf: make([]int32, len(data)), norm: manhattan, dualNorm: math.Inf(1)}
	if norm == 2 {
		s.norm, s.dualNorm = euclidean, 2
	} else if norm > 2 {
		s.norm, s.dualNorm = chebyshev, 1
	}
	var varying []int
	for e, first := range data[0] {
		if slices.ContainsFunc(data, func(vector []float64) bool { return vector[e] != first }) {
			varying = append(varying, e)
		}
	}
	order := indices(len(data))
	slices.SortFunc(order, func(i, j int32) int { return slices.Compare(data[i], data[j]) })
	s.width, s.entries = len(varying), make([]float64, 0, len(varying)*len(data))
	for k, j := range order {
		if k == 0 || !slices.Equal(data[j], data[order[k-1]]) {
			s.sites++
			for _, e := range varying {
				s.entries = append(s.entries, data[j][e])
			}
		}
		s.siteOf[j] = int32(s.sites - 1)
	}
	return s
}

func indices(count int) []int32 {
	list := make([]int32, count)
	for k := range list {
		list[k] = int32(k)
	}
	return list
}

func (s *space) vector(site int32) []float64 { return s.entries[int(site)*s.width:][:s.width] }

func (s *space) distance(a, b int32) float64 { return s.norm(s.vector(a), s.vector(b)) }

// The norms keep several sums, so that the processor need not wait for each addition.

func manhattan(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1 = s0+math.Abs(a[0]-b[0]), s1+math.Abs(a[1]-b[1])
		s2, s3 = s2+math.Abs(a[2]-b[2]), s3+math.Abs(a[3]-b[3])
	}
	for k, v := range a {
		s0 += math.Abs(v - b[k])
	}
	return s0 + s1 + s2 + s3
}

func euclidean(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		d0, d1, d2, d3 := a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
		s0, s1, s2, s3 = s0+d0*d0, s1+d1*d1, s2+d2*d2, s3+d3*d3
	}
	for k, v := range a {
		s0 += (v - b[k]) * (v - b[k])
	}
	return math.Sqrt(s0 + s1 + s2 + s3)
}

// chebyshev compares bits, which order magnitudes as their values do and need no branch.
func chebyshev(a, b []float64) float64 {
	var largest uint64
	b = b[:len(a)]
	for k, v := range a {
		largest = max(largest, math.Float64bits(v-b[k])<<1)
	}
	return math.Float64frombits(largest >> 1)
}
