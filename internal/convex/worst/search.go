package worst

import (
	"container/heap"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/lp"
)

// mostBoxes ends a search that proves nothing.
const mostBoxes = 400_000

// Maximum is what is known of a formula's greatest value.
type Maximum struct {
	// Index is the best one found, Value the formula there, and Bound at least the formula anywhere in the region.
	Index        []float64
	Value, Bound float64
	// Boxes counts the boxes that were bounded.
	Boxes int
	// Spent says that the search can learn no more.
	Spent bool
}

// Maximize searches a region that is not empty until what is known is enough. If it never is, the error wraps
// lp.ErrNumerical.
func (r *Region) Maximize(ctx context.Context, f *Formula, enough func(Maximum) bool) (Maximum, error) {
	w := r.walker()
	if degree(f.nodes, f.root) <= 1 {
		c := f.slopes(len(r.Box))
		s := w.support(ctx, c, r.Box)
		if s.index == nil {
			s.index, s.bound = r.Anchor, max(s.bound, floats.Dot(c, r.Anchor))
		}
		exact := Maximum{Index: s.index, Value: f.root.constant + floats.Dot(c, s.index), Bound: f.root.constant + s.bound}
		if exact.Spent = true; ctx.Err() == nil && enough(exact) {
			return exact, nil
		}
		return exact, unproven(ctx, exact)
	}
	searches := w.divide(ctx, f)
	m := Maximum{Index: slices.Clone(r.Anchor)}
	for {
		var widest *search
		m.Value, m.Bound, m.Boxes = f.root.constant, f.root.constant, 0
		for _, s := range searches {
			m.Value, m.Bound, m.Boxes = m.Value+s.best, m.Bound+s.bound(), m.Boxes+s.boxes
			for _, i := range s.free {
				m.Index[i] = s.index[i]
			}
			if len(s.open) > 0 && (widest == nil || s.bound()-s.best > widest.bound()-widest.best) {
				widest = s
			}
		}
		if m.Spent = widest == nil || m.Boxes > mostBoxes; enough(m) {
			return m, nil
		}
		if m.Spent || ctx.Err() != nil {
			return m, unproven(ctx, m)
		}
		widest.branch(ctx)
	}
}

func unproven(ctx context.Context, m Maximum) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("%w: the search for the worst index leaves its value between %g and %g after %d boxes",
		lp.ErrNumerical, m.Value, m.Bound, m.Boxes)
}

// divide starts a search for each group of indices that no term and no limit ties to another. The maximum is the sum
// of theirs.
func (w *walker) divide(ctx context.Context, f *Formula) []*search {
	group := make([]int, len(w.Box))
	for i := range group {
		group[i] = i
	}
	tie := func(indices []int) {
		for _, i := range indices {
			if from, to := group[i], group[indices[0]]; from != to {
				for k := range group {
					if group[k] == from {
						group[k] = to
					}
				}
			}
		}
	}
	for _, l := range w.limits {
		tie(l.involves)
	}
	first := make([]int, len(f.root.terms))
	for k, t := range f.root.terms {
		if len(group) == 1 {
			break
		}
		if indices := (&Formula{f.nodes, alone(t.node, 1)}).indices(); len(indices) > 0 {
			tie(indices)
			first[k] = indices[0]
		}
	}
	var searches []*search
	for g := range group {
		part := &Formula{nodes: f.nodes}
		for k, t := range f.root.terms {
			if group[first[k]] == g {
				part.root.terms = append(part.root.terms, t)
			}
		}
		if part.root.isConstant() {
			continue
		}
		var free []int
		box := Around(w.Anchor)
		for i := range group {
			if group[i] == g {
				free, box[i] = append(free, i), w.Box[i]
			}
		}
		s := w.newSearch(part, free)
		s.try(w.Anchor)
		s.examine(ctx, box, math.Inf(1))
		searches = append(searches, s)
	}
	return searches
}

// cell is a box that may hold a better index, and the index along which to halve it.
type cell struct {
	box   []span
	bound float64
	split int
}

type cells []cell

func (c *cells) Len() int           { return len(*c) }
func (c *cells) Less(i, j int) bool { return (*c)[i].bound > (*c)[j].bound }
func (c *cells) Swap(i, j int)      { (*c)[i], (*c)[j] = (*c)[j], (*c)[i] }
func (c *cells) Push(x any)         { *c = append(*c, x.(cell)) }
func (c *cells) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}

// search is branch and bound, best first, over some of the indices.
type search struct {
	*walker
	free []int
	// goal is the formula, and fences the limits on the free indices, by limit, or nil.
	goal   function
	fences []*function
	plain  *evaluator
	point  []span
	open   cells
	best   float64
	index  []float64
	// stuck is the greatest bound of a box that is too small to halve.
	stuck float64
	boxes int
}

// function evaluates one formula over a box and at its centre.
type function struct{ wide, central *evaluator }

func (w *walker) newSearch(f *Formula, free []int) *search {
	s := &search{
		walker: w, free: free, goal: function{f.curvatures(free), f.evaluator(free)}, plain: f.evaluator(nil),
		fences: make([]*function, len(w.limits)), point: make([]span, len(w.Box)),
		best: math.Inf(-1), stuck: math.Inf(-1), index: slices.Clone(w.Anchor),
	}
	for k, l := range w.limits {
		if len(l.involves) > 0 && slices.Contains(free, l.involves[0]) {
			s.fences[k] = &function{l.curvatures(free), l.evaluator(free)}
		}
	}
	return s
}

func (s *search) bound() float64 {
	if len(s.open) == 0 {
		return max(s.best, s.stuck)
	}
	return max(s.best, s.stuck, s.open[0].bound)
}

// at returns a point as a box, which lasts until the next call.
func (s *search) at(u []float64) []span {
	for i, v := range u {
		s.point[i] = span{Lo: v, Hi: v}
	}
	return s.point
}

// try takes u as the best index if it is.
func (s *search) try(u []float64) {
	if value := s.plain.over(s.at(u)).value.Hi; value > s.best && s.violated(u) == nil {
		s.best = value
		copy(s.index, u)
	}
}

func (s *search) branch(ctx context.Context) {
	c := heap.Pop(&s.open).(cell)
	if c.bound <= s.best {
		s.open = s.open[:0]
		return
	}
	other, middle := slices.Clone(c.box), c.box[c.split].Mid()
	c.box[c.split].Hi, other[c.split].Lo = middle, middle
	s.examine(ctx, c.box, c.bound)
	s.examine(ctx, other, c.bound)
}

func (s *search) keep(c cell) {
	switch {
	case c.bound <= s.best:
	case c.split < 0:
		s.stuck = max(s.stuck, c.bound)
	default:
		heap.Push(&s.open, c)
	}
}
