package tableau

import (
	"math"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	propagationRounds = 4
	// leastShrink is the share of its range that a continuous column must lose for the new bound to count.
	leastShrink = 0.01
	// mostDerived is the size from which a derived bound is mostly rounding.
	mostDerived = 1e9
)

type interval struct{ lower, upper float64 }

// extreme is the least or the greatest activity of a row: the sum of its finite terms, and the number of the others.
type extreme struct {
	sum      float64
	infinite int
}

func (e *extreme) add(term float64) {
	if math.IsInf(term, 0) {
		e.infinite++
	} else {
		e.sum += term
	}
}

// without returns the extreme of the other terms, and whether it is finite.
func (e extreme) without(term float64) (float64, bool) {
	if math.IsInf(term, 0) {
		return e.sum, e.infinite == 1
	}
	return e.sum - term, e.infinite == 0
}

// times returns the range of a·z for z between the bounds.
func times(a, lower, upper float64) (least, most float64) {
	switch {
	case a > 0:
		return a * lower, a * upper
	case a < 0:
		return a * upper, a * lower
	}
	return 0, 0
}

// presolve tightens the bounds, lists the binding rows, and sets z to the fixed columns' values and 0 elsewhere. Its
// status is Optimal if the search can go on.
func (s *Solver) presolve() lp.Status {
	p := s.problem
	s.lower, s.upper = append(s.lower[:0], p.Lower...), append(s.upper[:0], p.Upper...)
	for j, integer := range p.Integer {
		if integer && s.lower[j] != s.upper[j] {
			s.lower[j], s.upper[j] = math.Ceil(s.lower[j]-tolerance.Integrality), math.Floor(s.upper[j]+tolerance.Integrality)
		}
		if s.lower[j] > s.upper[j] {
			return infeasibleBy(s.lower[j]-s.upper[j], s.upper[j])
		}
	}
	for round, moved := 1, true; moved; round++ {
		moved, s.binding = false, s.binding[:0]
		for i := range p.Rows {
			row := &p.Rows[i]
			var least, most extreme
			free := false
			for k, j := range row.Index {
				low, high := times(row.Value[k], s.lower[j], s.upper[j])
				least.add(low)
				most.add(high)
				free = free || low < high
			}
			switch {
			case least.infinite == 0 && least.sum > row.Upper+margin(row.Upper):
				return infeasibleBy(least.sum-row.Upper, row.Upper)
			case most.infinite == 0 && most.sum < row.Lower-margin(row.Lower):
				return infeasibleBy(row.Lower-most.sum, row.Lower)
			case free && (least.sum < row.Lower || most.sum > row.Upper || least.infinite+most.infinite > 0):
				s.binding = append(s.binding, i)
				moved = round <= propagationRounds && s.propagate(row, least, most) || moved
			}
		}
	}
	s.z = resized(s.z, len(p.Cost))
	for j := range int32(len(s.z)) {
		if s.z[j] = 0; !s.free(j) {
			s.z[j] = s.lower[j]
		}
	}
	return lp.Optimal
}

// infeasibleBy leaves a marginal infeasibility to the general solver, so that the two cannot disagree.
func infeasibleBy(excess, size float64) lp.Status {
	if excess > tolerance.RecourseFeasibility*(1+math.Abs(size)) {
		return lp.Infeasible
	}
	return lp.Failed
}

// propagate narrows the columns of a row to what the others leave them, and reports whether any moved.
func (s *Solver) propagate(row *lp.Row, least, most extreme) (moved bool) {
	for k, j := range row.Index {
		a := row.Value[k]
		if !s.free(j) || math.Abs(a) < tolerance.Feasibility {
			continue
		}
		low, high := times(a, s.lower[j], s.upper[j])
		room := interval{math.Inf(-1), math.Inf(1)}
		if rest, finite := least.without(low); finite && math.Abs(least.sum) < mostDerived {
			room.upper = row.Upper - rest
		}
		if rest, finite := most.without(high); finite && math.Abs(most.sum) < mostDerived {
			room.lower = row.Lower - rest
		}
		if room.lower <= low && room.upper >= high {
			continue
		}
		lower, upper := times(1/a, room.lower, room.upper)
		shrink := leastShrink * min(s.upper[j]-s.lower[j], mostDerived)
		if s.problem.Integer[j] {
			doubt := tolerance.Integrality * max(1, 1/math.Abs(a))
			lower, upper, shrink = math.Ceil(lower-doubt), math.Floor(upper+doubt), 0
		}
		if lower > s.lower[j]+shrink && math.Abs(lower) < mostDerived {
			s.lower[j], moved = min(lower, s.upper[j]), true
		}
		if upper < s.upper[j]-shrink && math.Abs(upper) < mostDerived {
			s.upper[j], moved = max(upper, s.lower[j]), true
		}
	}
	return moved
}

// tightenCoefficients shrinks the coefficient of each binary column that makes an inequality redundant with room to
// spare.
func (t *search) tightenCoefficients(row *lp.Row) {
	sign, limit := 1.0, &row.Upper
	if math.IsInf(row.Upper, 1) {
		sign, limit = -1, &row.Lower
	} else if !math.IsInf(row.Lower, -1) {
		return
	}
	excess := -sign * *limit
	for k, j := range row.Index {
		_, most := times(sign*row.Value[k], t.sides[j].lower, t.sides[j].upper)
		excess += most
	}
	for k, j := range row.Index {
		a := sign * row.Value[k]
		if spare := math.Abs(a) - excess; t.integer[j] && t.sides[j] == (interval{0, 1}) && spare > 0 &&
			excess > tolerance.Feasibility*math.Abs(a) {
			if row.Value[k] = sign * math.Copysign(excess, a); a > 0 {
				*limit -= sign * spare
			}
		}
	}
}
