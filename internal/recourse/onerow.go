package recourse

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
)

// oneRow solves an LP with at most one row. Its dual is a concave function of the row's multiplier π, with a kink
// at 0 and one wherever a reduced cost c_j − π a_j changes sign; the optimum is at the kink where the activity that
// the columns then choose meets the side that π rests on.
type oneRow struct {
	solution lp.Solution
	weights  []float64
	kinks    []float64
	side     interval
	columns  []bound
	cost     []float64
}

func (r *oneRow) solve(p *program, cost []float64) *lp.Solution {
	r.load(p, cost)
	s := &r.solution
	reach := interval{r.extreme(-1), r.extreme(1)}
	switch {
	case reach.upper < r.side.lower:
		return r.refute(1)
	case reach.lower > r.side.upper:
		return r.refute(-1)
	}
	allowed := r.allowed()
	if allowed.lower > allowed.upper {
		s.Status = lp.Unbounded
		return s
	}
	r.kinks = slices.DeleteFunc(r.kinks, func(k float64) bool { return k < allowed.lower || k > allowed.upper })
	slices.Sort(r.kinks)
	at, _ := slices.BinarySearchFunc(r.kinks[:len(r.kinks)-1], 0, func(multiplier float64, _ int) int {
		return cmp.Compare(r.choice(multiplier).upper, r.wanted(multiplier).lower)
	})
	r.settle(r.kinks[at])
	return s
}

func (r *oneRow) load(p *program, cost []float64) {
	n, s := len(cost), &r.solution
	if r.weights == nil {
		r.weights, s.X, s.Reduced = make([]float64, n), make([]float64, n), make([]float64, n)
		s.Duals = make([]float64, len(p.kept))
	}
	r.side, r.columns, r.cost, r.kinks = interval{math.Inf(-1), math.Inf(1)}, p.columns, cost, append(r.kinks[:0], 0)
	for _, i := range p.kept {
		r.side = p.rows[i]
		begin, end := p.family.W.Span(int(i))
		for e := begin; e < end; e++ {
			j := p.family.W.Index[e]
			if r.weights[j] = p.data.W[e]; r.weights[j] != 0 {
				r.kinks = append(r.kinks, cost[j]/r.weights[j])
			}
		}
	}
}

// extreme returns the greatest activity for a direction of 1, and the least for -1.
func (r *oneRow) extreme(direction float64) float64 {
	sum := 0.0
	for j, a := range r.weights {
		if a != 0 {
			sum += a * r.columns[j].side(-direction*a)
		}
	}
	return sum
}

func (r *oneRow) refute(multiplier float64) *lp.Solution {
	s := &r.solution
	s.Status, s.Duals[0] = lp.Infeasible, multiplier
	for j, a := range r.weights {
		s.Reduced[j] = -multiplier * a
	}
	return s
}

// allowed returns the multipliers under which nothing rests on an infinite side.
func (r *oneRow) allowed() interval {
	v := interval{math.Inf(-1), math.Inf(1)}
	if math.IsInf(r.side.lower, 0) {
		v.upper = 0
	}
	if math.IsInf(r.side.upper, 0) {
		v.lower = 0
	}
	for j, a := range r.weights {
		c := r.columns[j]
		if a == 0 {
			if r.cost[j] != 0 && math.IsInf(c.side(r.cost[j]), 0) {
				return interval{1, 0}
			}
			continue
		}
		if math.IsInf(c.side(a), 0) {
			v.lower = max(v.lower, r.cost[j]/a)
		}
		if math.IsInf(c.side(-a), 0) {
			v.upper = min(v.upper, r.cost[j]/a)
		}
	}
	return v
}

// reduced returns a column's reduced cost, with its sign exactly that of the kink's distance.
func (r *oneRow) reduced(column int, multiplier float64) float64 {
	if a := r.weights[column]; a != 0 {
		return a * (r.cost[column]/a - multiplier)
	}
	return r.cost[column]
}

// choice returns the activities that the columns' cheapest values can give under a multiplier.
func (r *oneRow) choice(multiplier float64) interval {
	var v interval
	for j, a := range r.weights {
		if a == 0 {
			continue
		}
		c := r.columns[j]
		if d := r.reduced(j, multiplier); d != 0 {
			c.interval = interval{c.side(d), c.side(d)}
		}
		v.lower += a * c.side(a)
		v.upper += a * c.side(-a)
	}
	return v
}

// wanted returns the activities that are complementary to a multiplier.
func (r *oneRow) wanted(multiplier float64) interval {
	if multiplier == 0 {
		return r.side
	}
	return interval{r.side.side(multiplier), r.side.side(multiplier)}
}

// settle fills in the solution for the optimal multiplier.
func (r *oneRow) settle(multiplier float64) {
	s := &r.solution
	activity := 0.0
	for j, c := range r.columns {
		s.Reduced[j], s.X[j] = r.reduced(j, multiplier), c.clamp(0)
		if s.Reduced[j] != 0 {
			s.X[j] = c.side(s.Reduced[j])
		}
		activity += r.weights[j] * s.X[j]
	}
	missing := r.wanted(multiplier).clamp(activity) - activity
	s.Status, s.Objective = lp.Optimal, 0
	for j, a := range r.weights {
		if a != 0 && s.Reduced[j] == 0 {
			moved := r.columns[j].clamp(s.X[j] + missing/a)
			s.X[j], missing = moved, missing-a*(moved-s.X[j])
		}
		s.Objective += r.cost[j] * s.X[j]
	}
	for k := range s.Duals {
		s.Duals[k] = multiplier
	}
}

func (v interval) clamp(value float64) float64 { return min(max(value, v.lower), v.upper) }
