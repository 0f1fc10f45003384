package tableau

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// mostEntries is the size of tableau from which a sparse solver is quicker.
const mostEntries = 40000

// Goal steers a solve.
type Goal struct {
	// Constant is added to every cost.
	Constant float64
	// Gap and Slack are the relative and the absolute gap, either of which ends the search.
	Gap, Slack float64
	// Cutoff gives up all that costs as much or more. It is +Inf for none.
	Cutoff float64
	// Step, if positive, is the least improvement on a solution that there can be.
	Step float64
	// Nodes ends the search with the status Limit after that many.
	Nodes int64
	// Found, if not nil, is told of better solutions, which it may keep.
	Found func(z []float64, cost float64)
}

// Solver is the memory that solves reuse. Its zero value is ready, and one goroutine uses it at a time.
type Solver struct {
	problem *lp.Problem
	// lower and upper are the tightened bounds, and z the solution so far.
	lower, upper, z []float64
	// binding lists the rows that can be violated. parent joins the columns that share one, and place numbers each
	// within its part.
	binding       []int
	parent, place []int32
	search
}

// Solve minimises p. The status is Optimal, Infeasible, Cutoff or Limit; or Failed, if p needs another solver. After
// Limit and Failed nothing is proven, but there may be a solution.
func (s *Solver) Solve(ctx context.Context, p *lp.Problem, goal Goal) lp.Optimum {
	s.problem, s.nodes = p, 0
	result := lp.Optimum{Objective: math.Inf(1), Bound: math.Inf(-1)}
	if result.Status = s.presolve(); result.Status != lp.Optimal {
		if result.Status == lp.Infeasible {
			result.Bound = math.Inf(1)
		}
		return result
	}
	cost := goal.Constant
	for j, v := range s.z {
		cost += p.Cost[j] * v
	}
	bound, parts := cost, s.parts()
	for k, columns := range parts {
		// Only the last part, which is the largest, knows the whole cost.
		own := Goal{Cutoff: math.Inf(1), Step: goal.Step, Nodes: goal.Nodes}
		if k == len(parts)-1 {
			own.Gap, own.Slack, own.Cutoff = goal.Gap, goal.Slack, goal.Cutoff+cost-bound
			own.Found = func(z []float64, cost float64) {
				s.scatter(columns, z)
				if result.X, result.Objective = slices.Clone(s.z), cost; goal.Found != nil {
					goal.Found(result.X, cost)
				}
			}
		}
		if own.Constant = cost; !s.load(columns) {
			result.Status = lp.Failed
			return result
		}
		result.Status, result.Nodes = s.run(ctx, own), s.nodes
		if result.Status == lp.Failed || result.Status == lp.Limit {
			return result
		}
		if bound += s.bound() - cost; result.Status != lp.Optimal {
			result.Bound = bound
			return result
		}
		s.scatter(columns, s.incumbent)
		cost = s.best
	}
	if len(parts) == 0 {
		if result.X, result.Objective = slices.Clone(s.z), cost; goal.Found != nil {
			goal.Found(result.X, cost)
		}
	}
	result.Bound = bound
	return result
}

func (s *Solver) scatter(columns []int32, values []float64) {
	for k, j := range columns {
		s.z[j] = values[k]
	}
}

func (s *Solver) root(j int32) int32 {
	for s.parent[j] != j {
		s.parent[j] = s.parent[s.parent[j]]
		j = s.parent[j]
	}
	return j
}

func (s *Solver) free(j int32) bool { return s.lower[j] < s.upper[j] }

// parts returns the free columns in groups that share no row, the smallest first.
func (s *Solver) parts() [][]int32 {
	s.parent, s.place = resized(s.parent, len(s.z)), resized(s.place, len(s.z))
	for j := range s.parent {
		s.parent[j], s.place[j] = int32(j), -1
	}
	for _, i := range s.binding {
		first := int32(-1)
		for _, j := range s.problem.Rows[i].Index {
			if s.free(j) && first < 0 {
				first = s.root(j)
			} else if s.free(j) {
				s.parent[s.root(j)] = first
			}
		}
	}
	var parts [][]int32
	for j := range int32(len(s.z)) {
		if root := s.root(j); s.free(j) {
			if s.place[root] < 0 {
				s.place[root], parts = int32(len(parts)), append(parts, make([]int32, 0, 16))
			}
			parts[s.place[root]] = append(parts[s.place[root]], j)
		}
	}
	slices.SortStableFunc(parts, func(a, b []int32) int { return len(a) - len(b) })
	return parts
}

// load makes one part the search's program, and reports whether it is small enough.
func (s *Solver) load(columns []int32) bool {
	p, root := s.problem, s.root(columns[0])
	s.cost, s.integer, s.rows = s.cost[:0], s.integer[:0], s.rows[:0]
	s.sides, s.index, s.value = s.sides[:0], s.index[:0], s.value[:0]
	for k, j := range columns {
		s.place[j] = int32(k)
		s.cost, s.integer = append(s.cost, p.Cost[j]), append(s.integer, p.Integer[j])
		s.sides = append(s.sides, interval{s.lower[j], s.upper[j]})
	}
	for _, i := range s.binding {
		row := &p.Rows[i]
		if s.root(row.Index[slices.IndexFunc(row.Index, s.free)]) != root {
			continue
		}
		from, fixed := len(s.index), 0.0
		for k, j := range row.Index {
			if s.free(j) {
				s.index, s.value = append(s.index, s.place[j]), append(s.value, row.Value[k])
			} else {
				fixed += row.Value[k] * s.lower[j]
			}
		}
		own := lp.Row{Index: s.index[from:], Value: s.value[from:], Lower: row.Lower - fixed, Upper: row.Upper - fixed}
		s.tightenCoefficients(&own)
		s.rows, s.sides = append(s.rows, own), append(s.sides, interval{own.Lower, own.Upper})
	}
	return len(s.rows)*len(columns) <= mostEntries
}

// margin is how far a value may lie beyond a bound.
func margin(bound float64) float64 { return tolerance.WholeTerms * (1 + math.Abs(bound)) }

func resized[T float64 | int32 | interval | gains](list []T, n int) []T {
	return slices.Grow(list[:0], n)[:n]
}
