package epigraph

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/dense"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// leastWeight keeps a steepest-edge weight positive against rounding.
const leastWeight = 1e-6

// pivotUntil pivots until the basis is optimal, a ray or the cutoff ends the solve, or the pivots are used up.
func (s *simplex) pivotUntil(cutoff float64, limit int) (status lp.Status, pivots int) {
	defer s.row.reset()
	for ; ; pivots++ {
		if s.objective >= cutoff {
			return lp.Cutoff, pivots
		}
		entering := s.steepestViolated()
		switch {
		case entering < 0:
			return lp.Optimal, pivots
		case pivots >= limit:
			return lp.Limit, pivots
		case len(s.kernelRows) >= mostKernel:
			return lp.Failed, pivots
		}
		if status := s.pivot(entering); status != lp.Optimal {
			return status, pivots
		}
	}
}

// steepestViolated returns the constraint with the largest violation for its weight, or -1 if none is violated.
func (s *simplex) steepestViolated() int32 {
	best, steepest := int32(-1), 0.0
	for _, id := range dense.Outside(s.violated, s.excess, s.value, s.lower, s.upper, s.slack) {
		if s.weight[id] == 0 && s.state[id] == lp.Basic {
			s.weigh(id)
		}
		if square := s.excess[id] * s.excess[id]; square > steepest*s.weight[id] && s.state[id] == lp.Basic {
			best, steepest = id, square/s.weight[id]
		}
	}
	return best
}

// weigh starts a constraint's backward solve, and sets its weight: the squared length of its multipliers on the rows.
func (s *simplex) weigh(id int32) {
	s.reduce(id, s.terms)
	s.backward(&s.constraints[id], &s.row)
	weight := leastWeight
	if int(id) >= s.n {
		weight = 1
	}
	for _, binding := range s.row.ids {
		weight += s.row.of[binding] * s.row.of[binding]
	}
	s.weight[id] = weight
}

// pivot makes a violated constraint binding. It returns Optimal after a pivot, whatever is still violated.
func (s *simplex) pivot(entering int32) lp.Status {
	sign, state, target := 1.0, lp.AtLower, s.lower[entering]
	if s.value[entering] > target {
		sign, state, target = -1, lp.AtUpper, s.upper[entering]
	}
	s.weigh(entering)
	s.finishBackward(&s.row)
	leaving, dualStep := s.ratioTest(sign, sign*(target-s.value[entering])-s.slack[entering])
	if leaving < 0 {
		clear(s.dual)
		s.moveDuals(entering, sign)
		return lp.Infeasible
	}
	s.flip()
	s.followEdge(leaving)
	pivot := s.row.of[leaving]
	// The pivot comes from both solves, and they part ways when the inverse has lost its digits.
	if !(math.Abs(s.edge.change[entering]-pivot) <= 1e-6*math.Abs(pivot)) {
		return lp.Failed
	}
	step := (target - s.value[entering]) / pivot
	s.objective += step * s.dual[leaving]
	s.moveDuals(entering, sign*dualStep)
	dense.Step(s.value, s.weight, s.edge.change, s.overlap.change, step, pivot, s.weight[entering])
	s.value[entering], s.dual[leaving] = target, 0
	s.weight[leaving] = max(s.weight[entering]/(pivot*pivot), leastWeight)
	s.exchange(entering, leaving, pivot)
	s.state[entering], s.state[leaving] = state, lp.Basic
	return lp.Optimal
}

// followEdge solves for the edge that releases a constraint, and for the overlap of every row with the pivot's.
func (s *simplex) followEdge(leaving int32) {
	s.flips = s.flips[:0]
	if int(leaving) < s.n {
		s.flips = append(s.flips, leaving)
	}
	s.edge.wanted[leaving] = 1
	s.forward(&s.edge, &s.overlap, s.flips)
	s.edge.wanted[leaving] = 0
}

func (s *simplex) moveDuals(entering int32, step float64) {
	for _, id := range s.row.ids {
		s.dual[id] -= step * s.row.of[id]
	}
	s.dual[entering] = step
}

// flip moves the columns that the ratio test passed to their other bounds.
func (s *simplex) flip() {
	if len(s.flips) == 0 {
		return
	}
	for _, j := range s.flips {
		s.state[j] = lp.AtLower + lp.AtUpper - s.state[j]
		s.edge.wanted[j] = s.side(int(j)) - s.value[j]
		s.objective += s.dual[j] * s.edge.wanted[j]
	}
	s.forward(&s.edge, &s.overlap, s.flips)
	s.advance(1)
	for _, j := range s.flips {
		s.edge.wanted[j] = 0
	}
}

// breakpoint is a binding constraint whose multiplier falls at a rate, and has room left until it reaches zero.
type breakpoint struct {
	id         int32
	room, rate float64
}

// ratioTest returns the constraint to release and the dual step, or -1 if the step has no end. Among near ties it takes
// the largest pivot, as Harris does. It passes the bounds of boxed x, listing them in s.flips, while that leaves some of
// the violation.
func (s *simplex) ratioTest(sign, violation float64) (leaving int32, step float64) {
	s.collectBreakpoints(sign)
	s.flips = s.flips[:0]
	noise := tolerance.MasterOptimality * s.costSize / 10
	for points := s.breakpoints; len(points) > 0; {
		reach := math.Inf(1)
		for _, p := range points {
			if p.room+noise < reach*p.rate {
				reach = (p.room + noise) / p.rate
			}
		}
		best, rest, passed := breakpoint{id: -1}, points[:0], len(s.flips)
		for _, p := range points {
			if p.room > reach*p.rate*(1+tolerance.Cancellation) {
				rest = append(rest, p)
				continue
			}
			if p.rate > best.rate {
				best = p
			}
			s.flips = append(s.flips, p.id)
			if violation -= p.rate * (s.upper[p.id] - s.lower[p.id]); int(p.id) >= s.n {
				violation = 0
			}
		}
		if !(violation > 0) || best.id < 0 {
			s.flips = s.flips[:passed]
			return best.id, best.room / best.rate
		}
		points = rest
	}
	return -1, 0
}

// collectBreakpoints lists the multipliers that fall. Their signs are random, so the loop is written to select without
// branching.
func (s *simplex) collectBreakpoints(sign float64) {
	largest := 1.0
	for _, id := range s.row.ids {
		if size := math.Abs(s.row.of[id]); size > largest {
			largest = size
		}
	}
	least, count := tolerance.MasterPivot*largest, 0
	points := slices.Grow(s.breakpoints[:0], len(s.row.ids))[:len(s.row.ids)]
	for _, id := range s.row.ids {
		if s.lower[id] == s.upper[id] {
			continue
		}
		rate, room := sign*s.row.of[id], s.dual[id]
		if state := s.state[id]; state == lp.AtUpper || state == lp.Free && rate < 0 {
			rate, room = -rate, -room
		}
		if room < 0 {
			room = 0
		}
		points[count] = breakpoint{id, room, rate}
		falls := 0
		if rate > least {
			falls = 1
		}
		count += falls
	}
	s.breakpoints = points[:count]
}
