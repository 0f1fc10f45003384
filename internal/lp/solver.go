package lp

import (
	"context"
	"errors"
)

// ErrNumerical marks an LP or a cut that failed its check by every route.
var ErrNumerical = errors.New("numerical trouble")

// Backend makes solvers. It is safe for concurrent use.
type Backend interface {
	// New loads a copy of p's costs and bounds, and its rows. A problem may have no rows, or no columns.
	New(p *Problem) (Solver, error)
	// Optimize solves p once, with presolve, keeping its integer columns whole. When ctx ends it returns what it has
	// with the status Limit, and no error.
	Optimize(ctx context.Context, p *Problem, options OptimizeOptions) (Optimum, error)
}

// Solver is one LP that is changed and solved again many times, warm. One goroutine uses it at a time.
//
// Changes are gathered in Go and reach the native solver with the next call that needs them, so each is cheap, and
// one that changes nothing is free.
type Solver interface {
	SetColumnBounds(column int, lower, upper float64)
	SetRowBounds(row int, lower, upper float64)
	SetCost(column int, cost float64)
	// SetCoefficient changes, adds or (with 0) removes a matrix entry.
	SetCoefficient(row, column int, value float64)
	// AddRows appends rows, which start basic.
	AddRows(rows []Row)
	// DeleteRows removes the listed rows, ascending; the others keep their order. The basis survives if they are basic.
	DeleteRows(rows []int)
	// Basis appends the current basis to into[:0]: the columns' states, then the rows'.
	Basis(into Basis) Basis
	// SetBasis starts the next solve from basis, which is repaired if it is singular or no longer fits the bounds.
	SetBasis(basis Basis)
	// Solve re-optimises. The solution is overwritten by the next Solve. When ctx ends it returns ctx's error.
	Solve(ctx context.Context, options Options) (*Solution, error)
	// Probe estimates by a few dual pivots the optimum after each branch x ≤ ⌊v⌋ and x ≥ ⌈v⌉ on each column, where v
	// is its value in the last, optimal, solve. It leaves the LP, its basis and that solution as they were. An
	// estimate is +Inf where the branch looks infeasible. None is a proof.
	Probe(ctx context.Context, columns []int, pivots int) (down, up []float64, err error)
	Close()
}

// Options steer one solve. The zero value is a warm dual simplex to optimality.
type Options struct {
	// Primal prefers the primal simplex, which suits a change of costs.
	Primal bool
	// Pivots, if positive, stops the solve with the status Limit after that many.
	Pivots int
	// HasCutoff lets the solve stop with the status Cutoff once its bound reaches Cutoff.
	HasCutoff bool
	Cutoff    float64
	// Effort asks a native solver for a slower and safer route. Package checked sets it.
	Effort Effort
}

// Effort is a rung on the ladder of retries.
type Effort uint8

// The rungs, from the fastest to the safest.
const (
	Warm      Effort = iota // keep the basis and the factorization
	Refactor                // keep the basis only, with tighter tolerances
	Cold                    // start from the slack basis
	Alternate               // start cold with the other simplex and other scaling
	Tolerant                // keep the basis, and forgive a marginal infeasibility
)

// Status is how a solve ended.
type Status uint8

// The ends of a solve.
const (
	Failed Status = iota // the native solver gave up; a checked solver returns ErrNumerical instead
	Optimal
	Infeasible
	Unbounded // feasible and unbounded
	Cutoff
	Limit
)

// Solution is the end of an LP solve. A positive dual or reduced cost rests on the lower side of its row or column,
// and a negative one on the upper side.
//
// From a checked solver, that side is always finite, Reduced is Cost − AᵀDuals (−AᵀDuals when Infeasible), and Bound
// is the sum of each dual and reduced cost times its side. So the duals give a valid bound for any other sides too.
type Solution struct {
	Status Status
	// Objective is the cost of X when Optimal.
	Objective float64
	// Bound is the dual objective: it agrees with Objective when Optimal, is at least the cutoff when Cutoff, and is
	// positive when Infeasible.
	Bound float64
	// X and Activity are the columns' and rows' values when Optimal, and a feasible point when Unbounded.
	X, Activity []float64
	// Duals has a multiplier for each row when Optimal or Cutoff. When Infeasible it is a Farkas ray with a largest
	// magnitude of 1, unless some column's or row's own bounds cross: then it is zero and Bound is +Inf.
	Duals []float64
	// Reduced has a multiplier for each column, alongside Duals.
	Reduced []float64
	// Ray is a feasible direction of falling cost when Unbounded, with a largest magnitude of 1.
	Ray    []float64
	Pivots int
}

// State is where a column or a row's activity stands in a basis.
type State uint8

// The states of a basis.
const (
	Basic State = iota
	AtLower
	AtUpper
	Free // nonbasic between its bounds
)

// Basis has a state for each column, then for each row.
type Basis []State

// OptimizeOptions limit a solve by Backend.Optimize.
type OptimizeOptions struct {
	// Gap is the relative gap, against the objective plus Constant, at which a MIP counts as solved.
	Gap float64
	// Constant is added to the objective and the bound.
	Constant float64
	// Nodes, if positive, stops a MIP with the status Limit after that many.
	Nodes int64
	// Start, if not nil, is a feasible solution.
	Start []float64
	// Progress, if not nil, is told now and then of a MIP's nodes, bound and incumbent (+Inf when there is none).
	Progress func(nodes int64, bound, incumbent float64)
	// Careful asks a native solver for a slower and safer route. Package checked sets it.
	Careful bool
}

// Optimum is the end of a solve by Backend.Optimize.
type Optimum struct {
	Status    Status    // Optimal, Infeasible, Unbounded or Limit
	X         []float64 // the best feasible solution; nil when there is none
	Objective float64   // +Inf without X
	Bound     float64   // -Inf when none is proven
	Nodes     int64
	// Duals and Basis are a native solver's evidence for the optimum of an LP. Either may be nil.
	Duals []float64
	Basis Basis
}
