package outer

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// fractionalExcess and fractionalRounds are how closely a node's solution follows the curves before it is known to
	// be whole.
	fractionalExcess = 1e-4
	fractionalRounds = 8
	// tighteningRounds bounds the rounds of row cuts at the root.
	tighteningRounds = 3
	// plungeShare is how far into the gap a child's bound may lie for the search to stay with it.
	plungeShare = 0.5
)

// Goal steers [Solver.Optimize]. The zero value asks for a proven optimum.
type Goal struct {
	// Gap and Slack are the relative and the absolute gap, either of which ends the search.
	Gap, Slack float64
	// HasCutoff gives up all that costs Cutoff or more. If that is everything, the status is Cutoff.
	HasCutoff bool
	Cutoff    float64
	// Nodes, if positive, stops the search with the status Limit after that many.
	Nodes int64
	// Excess, if positive, is how far outside the curves a solution may lie. The bound is proven all the same.
	Excess float64
	// Start, if not nil, suggests values for the integer columns. It need not be feasible.
	Start []float64
	// Found, if not nil, is told of each better solution, which it may keep.
	Found func(z []float64, cost float64)
	// Progress, if not nil, is told of the nodes, the bound and the incumbent after each node.
	Progress func(nodes int64, bound, incumbent float64)
}

// change narrows one column beyond its parent's bounds.
type change struct {
	parent       *change
	column       int
	lower, upper float64
}

type node struct {
	path  *change
	bound float64
	// from is the bound of the parent, whose value of the path's last column lay at distance from the new bound.
	from, distance float64
	up             bool
}

type queue []node

func (q *queue) Len() int           { return len(*q) }
func (q *queue) Less(i, j int) bool { return (*q)[i].bound < (*q)[j].bound }
func (q *queue) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *queue) Push(n any)         { *q = append(*q, n.(node)) }
func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// search is one call of Optimize.
type search struct {
	*Solver
	goal                 Goal
	rootLower, rootUpper []float64
	nodeLower, nodeUpper []float64
	// step divides the difference between any two solutions' costs, or is 0.
	step float64
	// whole marks the integer columns, and the others that are whole at every optimum for a choice of those.
	whole []bool
	// rootBound and rootReduced are the root's duals, from the solve numbered rootSolve. They were last used for the
	// cutoff fixedFor, and nothing that they have fixed away costs less than fixedBound.
	rootBound, fixedFor, fixedBound float64
	rootReduced, rootPoint          []float64
	rootSolve                       int64
	best                            lp.Optimum
	open                            queue
	// annealed is the number of nodes at the latest annealing.
	annealed int64
	// discarded is the least bound of all that was given up.
	discarded float64
	unbounded bool
}

// Optimize solves the program under the current bounds and costs, which it leaves as they were. The result's objective
// and bound include the constant. When ctx ends it returns what it has with the status Limit, and ctx's error.
func (s *Solver) Optimize(ctx context.Context, goal Goal) (lp.Optimum, error) {
	t := &search{
		Solver: s, goal: goal, rootLower: slices.Clone(s.lower), rootUpper: slices.Clone(s.upper),
		nodeLower: slices.Clone(s.lower), nodeUpper: slices.Clone(s.upper),
		best: lp.Optimum{Objective: math.Inf(1)}, discarded: math.Inf(1), fixedFor: math.Inf(1), fixedBound: math.Inf(1),
	}
	t.step, t.whole = s.costStep()
	if s.pseudo == nil {
		s.pseudo = make([]pseudoCost, len(s.cost)+1)
	}
	defer func(lower, upper []float64) { s.setIntegerBounds(lower, upper) }(slices.Clone(s.lower), slices.Clone(s.upper))
	for _, j := range s.integers {
		if j < s.program.Given && s.lower[j] == s.upper[j] {
			continue // whoever fixed it answers for its value
		}
		t.rootLower[j] = math.Ceil(s.lower[j] - tolerance.Integrality)
		t.rootUpper[j] = math.Floor(s.upper[j] + tolerance.Integrality)
	}
	err := t.run(ctx)
	if err == nil && t.unbounded {
		return t.confirmUnbounded(ctx)
	}
	return t.conclude(), err
}

func (s *Solver) setIntegerBounds(lower, upper []float64) {
	for _, j := range s.integers {
		if lower[j] != s.lower[j] || upper[j] != s.upper[j] {
			s.SetBounds(j, lower[j], upper[j])
		}
	}
}

func (t *search) run(ctx context.Context) error {
	if t.indivisible() {
		return nil
	}
	t.open = queue{{bound: math.Inf(-1)}}
	for len(t.open) > 0 && t.open[0].bound < t.cutoff() && !t.unbounded {
		n := heap.Pop(&t.open).(node)
		for plunging := true; plunging; {
			if t.goal.Nodes > 0 && t.best.Nodes >= t.goal.Nodes {
				heap.Push(&t.open, n)
				return nil
			}
			if t.restartDue() {
				heap.Push(&t.open, n)
				return t.restart(ctx)
			}
			err := t.annealAgain(ctx)
			var children []node
			if err == nil {
				children, err = t.explore(ctx, &n)
			}
			if err != nil {
				heap.Push(&t.open, n)
				return err
			}
			if plunging = len(children) > 0; plunging {
				n = children[0]
				heap.Push(&t.open, children[1])
				least := t.open[0].bound
				if plunging = t.best.X == nil && t.best.Nodes%1000 != 0 ||
					t.best.X != nil && n.bound <= least+plungeShare*(t.cutoff()-least); !plunging {
					heap.Push(&t.open, n)
				}
			}
			if t.goal.Progress != nil {
				t.goal.Progress(t.best.Nodes, t.bound(), t.best.Objective)
			}
		}
	}
	return nil
}

// allowance is the gap that may stay below the incumbent.
func (t *search) allowance() float64 {
	return max(t.goal.Slack, max(t.goal.Gap, tolerance.Violation)*math.Abs(t.best.Objective), tolerance.AbsoluteGap/10)
}

// cutoff is the bound from which a node is given up.
func (t *search) cutoff() float64 {
	cutoff := math.Inf(1)
	if t.best.X != nil {
		cutoff = t.best.Objective - max(0.99*t.allowance(), t.step*(1-stepMargin))
	}
	if t.goal.HasCutoff {
		cutoff = min(cutoff, t.goal.Cutoff)
	}
	return cutoff
}

func (t *search) bound() float64 {
	bound := min(t.discarded, t.fixedBound, t.best.Objective)
	if len(t.open) > 0 {
		bound = min(bound, t.open[0].bound)
	}
	if t.best.X != nil && bound >= t.best.Objective-t.step*(1-stepMargin) {
		return t.best.Objective
	}
	return bound
}

func (t *search) conclude() lp.Optimum {
	t.best.Bound = t.bound()
	switch {
	case t.best.X != nil && t.best.Objective-t.best.Bound <= t.allowance():
		t.best.Status = lp.Optimal
	case math.IsInf(t.best.Bound, 1):
		t.best.Status = lp.Infeasible
	case t.goal.HasCutoff && t.best.Bound >= t.goal.Cutoff:
		t.best.Status = lp.Cutoff
	case t.best.X != nil && (len(t.open) == 0 || t.open[0].bound >= t.cutoff()):
		t.best.Status = lp.Optimal // as near as the LP's tolerances allow; the bound says how near
	default:
		t.best.Status = lp.Limit
	}
	return t.best
}

// confirmUnbounded looks for any solution, without which a falling ray proves nothing.
func (t *search) confirmUnbounded(ctx context.Context) (lp.Optimum, error) {
	t.setIntegerBounds(t.rootLower, t.rootUpper)
	cost := slices.Clone(t.cost)
	for j := range cost {
		t.SetCost(j, 0)
	}
	point, err := t.Optimize(ctx, Goal{Nodes: t.goal.Nodes})
	for j, c := range cost {
		t.SetCost(j, c)
	}
	if point.Status == lp.Infeasible {
		return point, err
	}
	if point.X != nil {
		point.Status = lp.Unbounded
	}
	point.X, point.Objective, point.Bound = nil, math.Inf(1), math.Inf(-1)
	return point, err
}
