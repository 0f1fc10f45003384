package dual

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// leastPart is the share of a continuous range that each child gets at least.
	leastPart = 0.1
	// leastSpread is the disagreement, relative to a column's range, that is more than the bundle method's inaccuracy.
	leastSpread = 1e-3
)

// branch splits a box where the mixed copies disagree most, integer columns first. It returns nil if it cannot.
func (s *search) branch(n *node, m *model, mix *mixture) []*node {
	fractional := s.mostFractional(m.x)
	if mix != nil {
		best, most := -1, 0.0
		for k, spread := range mix.spread {
			width := n.upper[k] - n.lower[k]
			score := spread / s.widths[k]
			switch {
			case !s.splittable(n, k) || spread <= leastSpread*min(width, s.widths[k]):
				continue
			case s.First.Integer[k]:
				score *= 4
			case !s.Discrete && fractional >= 0 || !slices.Contains(s.Linking, int32(k)):
				continue
			}
			if score > most {
				best, most = k, score
			}
		}
		if best >= 0 {
			return s.split(n, best, mix.mean[best])
		}
	}
	if fractional >= 0 && !s.Discrete {
		return s.split(n, fractional, m.x[fractional])
	}
	best, most := -1, 0.0
	for _, k := range s.Linking {
		if share := (n.upper[k] - n.lower[k]) / s.widths[k]; share > most && s.splittable(n, int(k)) {
			best, most = int(k), share
		}
	}
	if best < 0 {
		return nil
	}
	return s.split(n, best, (n.lower[best]+n.upper[best])/2)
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
