package dual

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// leastPart is the share of a continuous range that each child gets at least.
	leastPart = 0.1
	// leastSpread is the disagreement, relative to a column's range at the root, that is more than rounding.
	leastSpread = 1e-8
	// wholePriority is how much more an integer column's disagreement counts.
	wholePriority = 4
)

// branch splits a box where the mixed copies disagree most. It returns nil if it cannot.
func (s *search) branch(n *node, m *model, mix *mixture) ([]*node, error) {
	column, at, most := -1, 0.0, leastSpread
	fractional := s.mostFractional(m.x)
	// Where the recourse is convex, whole columns are all that the relaxation lacks.
	onlyWhole := !s.Discrete && fractional >= 0
	for k := 0; mix != nil && k < s.Visible; k++ {
		score := mix.spread[k] / s.widths[k]
		if s.First.Integer[k] {
			score *= wholePriority
		} else if onlyWhole || !slices.Contains(s.Linking, int32(k)) {
			continue
		}
		if score > most && s.splittable(n, k) && (!n.endless(k) || !onlyWhole && slices.Contains(s.Linking, int32(k))) {
			column, at, most = k, mix.mean[k], score
		}
	}
	if onlyWhole && (column < 0 || most < leastPart) {
		return s.split(n, fractional, m.x[fractional]), nil
	}
	if column < 0 {
		if column = s.widest(n); column < 0 {
			return nil, nil
		}
		if at = (n.lower[column] + n.upper[column]) / 2; n.endless(column) {
			at = m.x[column]
		}
	}
	if n.endless(column) {
		return s.splitEndless(n, column, at)
	}
	return s.split(n, column, at), nil
}

// widest returns the linking column that has kept the most of its range, or -1 if none can be split.
func (s *search) widest(n *node) int {
	best, most := -1, 0.0
	for _, k := range s.Linking {
		if share := (n.upper[k] - n.lower[k]) / s.widths[k]; share > most && s.splittable(n, int(k)) {
			best, most = int(k), share
		}
	}
	return best
}

func (s *search) splittable(n *node, column int) bool {
	return n.upper[column]-n.lower[column] > tolerance.RecourseFeasibility*s.widths[column] ||
		s.First.Integer[column] && n.upper[column] > n.lower[column]
}

// mostFractional returns the first stage's integer column that is furthest from a whole number, or -1.
func (s *search) mostFractional(x []float64) int {
	best, most := -1, tolerance.WholeTerms
	for k, integer := range s.First.Integer {
		if distance := math.Abs(x[k] - math.Round(x[k])); integer && distance > most {
			best, most = k, distance
		}
	}
	return best
}

// split returns the parts of a box below and above a value. Each keeps the copies that lie in it.
func (s *search) split(n *node, column int, at float64) []*node {
	below, above := n.child(), n.child()
	lower, upper := n.lower[column], n.upper[column]
	if s.First.Integer[column] {
		below.upper[column] = min(max(math.Floor(at), lower), upper-1)
		above.lower[column] = below.upper[column] + 1
	} else {
		if least := leastPart * (upper - lower); !math.IsInf(least, 1) {
			at = min(max(at, lower+least), upper-least)
		}
		below.upper[column], above.lower[column] = at, at
	}
	children := []*node{below, above}
	for _, child := range children {
		for j := range child.copies {
			child.copies[j] = slices.DeleteFunc(child.copies[j], func(c *replica) bool { return !child.contains(c.z) })
		}
	}
	return children
}
