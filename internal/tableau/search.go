package tableau

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// mostStacked bounds the tableau entries along one path of the search.
	mostStacked = 4 << 20
	// stepShare leaves a part of a cost step for rounding.
	stepShare = 0.999
)

// gains has the rises of the bound for each unit of branching on a column: down, then up.
type gains [2]struct{ sum, count float64 }

// search is the branch and bound of one connected part.
type search struct {
	cost    []float64
	integer []bool
	rows    []lp.Row
	// sides has the bounds of the columns, then of the rows. index and value hold the rows' terms.
	sides []interval
	index []int32
	value []float64

	goal Goal
	// best is the incumbent's cost, cutoff the bound from which a node is given up, and discarded the least of those.
	best, cutoff, discarded        float64
	incumbent, candidate, residual []float64
	pseudo                         []gains
	stack                          []*state
	nodes                          int64
	// status is Optimal for as long as the search goes on.
	status lp.Status
}

func (t *search) run(ctx context.Context, goal Goal) lp.Status {
	n := len(t.cost)
	t.goal, t.status, t.best, t.cutoff, t.discarded = goal, lp.Optimal, math.Inf(1), goal.Cutoff, math.Inf(1)
	t.residual, t.candidate, t.pseudo = resized(t.residual, n), resized(t.candidate, n), resized(t.pseudo, n)
	clear(t.pseudo)
	if !t.level(0).start(t.cost, t.rows, t.sides) {
		return lp.Failed
	}
	t.explore(ctx, 0, branch{column: -1})
	switch {
	case t.status != lp.Optimal:
		return t.status
	case t.discarded < t.cutoff-tolerance.Violation*(1+math.Abs(t.cutoff)):
		return lp.Failed
	case !math.IsInf(t.best, 1):
		return lp.Optimal
	case math.IsInf(t.discarded, 1):
		return lp.Infeasible
	}
	return lp.Cutoff
}

func (t *search) bound() float64 {
	if t.goal.Step > 0 && t.discarded > t.best-t.goal.Step*(1+stepShare)/2 {
		return t.best
	}
	return min(t.best, t.discarded)
}

func (t *search) level(depth int) *state {
	if depth == len(t.stack) {
		t.stack = append(t.stack, &state{})
	}
	return t.stack[depth]
}

// branch moves a basic column by a distance, down (0) or up (1).
type branch struct {
	column, direction int
	distance          float64
}

func (b branch) apply(s *state) {
	if floor := math.Floor(s.values[b.column]); b.direction == 0 {
		s.sides[b.column].upper = floor
	} else {
		s.sides[b.column].lower = floor + 1
	}
}

// explore closes the subtree of the state at a depth, which the branch has led to.
func (t *search) explore(ctx context.Context, depth int, last branch) {
	for s := t.stack[depth]; t.status == lp.Optimal; {
		if t.nodes++; t.nodes > t.goal.Nodes || depth*len(s.entries) > mostStacked || t.nodes%256 == 0 && ctx.Err() != nil {
			t.status = lp.Limit
			return
		}
		bound, open := t.settle(s, last)
		if !open {
			return
		}
		first, second := t.choose(s)
		if first.column < 0 {
			t.offer(s)
			t.discarded = min(t.discarded, bound)
			return
		}
		t.fixByReducedCosts(s, bound)
		child := t.level(depth + 1)
		child.copyFrom(s)
		first.apply(child)
		t.explore(ctx, depth+1, first)
		second.apply(s)
		last = second
	}
}

// settle solves a node's LP, and returns its proven bound and whether that leaves it open.
func (t *search) settle(s *state, last branch) (bound float64, open bool) {
	before := s.objective
	status, row := s.optimize(t.cutoff - t.goal.Constant)
	switch status {
	case lp.Failed:
		t.status = lp.Failed
		return 0, false
	case lp.Infeasible:
		v, sign := s.basic[row], 1.0
		if s.values[v] < s.sides[v].lower {
			sign = -1
		}
		if infeasibleBy(t.prove(s, 0, sign, s.row(row), v), s.values[v]) != lp.Infeasible {
			t.status = lp.Failed
		}
		return 0, false
	}
	if last.column >= 0 && s.objective > before {
		g := &t.pseudo[last.column][last.direction]
		g.sum, g.count = g.sum+(s.objective-before)/max(last.distance, 1e-3), g.count+1
	}
	if bound = t.prove(s, 1, 1, s.reduced, -1) + t.goal.Constant; status == lp.Cutoff {
		t.discarded = min(t.discarded, bound)
	}
	return bound, status == lp.Optimal
}

// choose returns the branches on the fractional column that promises most on both sides, the more hopeful one first.
func (t *search) choose(s *state) (first, second branch) {
	first.column = -1
	best, least := -1.0, tolerance.Feasibility*(1+math.Abs(s.objective))
	for i, v := range s.basic {
		if int(v) >= len(t.cost) || !t.integer[v] {
			continue
		}
		value := s.values[v]
		part := value - math.Floor(value)
		if min(part, 1-part) <= tolerance.WholeTerms || value < s.sides[v].lower || value > s.sides[v].upper {
			continue
		}
		down, up := s.rates(i)
		if g := t.pseudo[v][0]; g.count > 0 {
			down = max(down, g.sum/g.count)
		}
		if g := t.pseudo[v][1]; g.count > 0 {
			up = max(up, g.sum/g.count)
		}
		down, up = max(down, least)*part, max(up, least)*(1-part)
		if score := down * up; score > best {
			best, first, second = score, branch{int(v), 0, part}, branch{int(v), 1, 1 - part}
			if up <= down {
				first, second = second, first
			}
		}
	}
	return first, second
}

// fixByReducedCosts fixes the integer columns that cannot leave their bound below the cutoff.
func (t *search) fixByReducedCosts(s *state, bound float64) {
	for k, v := range s.nonbasic {
		if int(v) < len(t.cost) && t.integer[v] && s.way[k] != 0 {
			if rise := s.way[k] * t.residual[v]; rise > 0 && bound+rise >= t.cutoff {
				t.discarded = min(t.discarded, bound+rise)
				s.sides[v], s.way[k] = interval{s.values[v], s.values[v]}, 0
			}
		}
	}
}

// offer takes a whole vertex as the incumbent, if the rows confirm it.
func (t *search) offer(s *state) {
	z := t.candidate
	for j := range z {
		if z[j] = min(max(s.values[j], t.sides[j].lower), t.sides[j].upper); t.integer[j] {
			z[j] = math.Round(z[j]) + 0 // adding zero turns -0 into 0
		}
	}
	for i := range t.rows {
		row := &t.rows[i]
		if a := row.Activity(z); max(row.Lower-a, a-row.Upper) > 10*margin(a) {
			t.status = lp.Failed
			return
		}
	}
	cost := floats.Dot(t.cost, z) + t.goal.Constant
	if cost >= t.best {
		return
	}
	t.best, t.incumbent = cost, append(t.incumbent[:0], z...)
	allowance := max(t.goal.Slack, t.goal.Gap*math.Abs(cost), tolerance.Cancellation*math.Abs(cost), stepShare*t.goal.Step)
	if t.cutoff = min(t.cutoff, cost-allowance); t.goal.Found != nil {
		t.goal.Found(z, cost)
	}
}
