package recourse

import (
	"context"
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/sunder-opt/sunder/internal/decompose"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	shortestRun = 3   // subproblems that repay an extra solve
	runScan     = 2e8 // slots compared in looking for runs
)

// runs prices consecutive subproblems that differ only in their costs. It solves their shared feasible set once, under
// the sum of their costs, and tries that basis on each: a sparse transposed solve gives the duals, and they are
// optimal if they attain the cost of the shared solution. Where one solution is best for every cost, as a tree of
// shortest paths is for every origin, a whole run takes one native solve.
type runs struct {
	*factorizer
	list []run
	// current is the run that was solved for the query solvedFor. If usable, kernel and y are its basis and solution.
	current   *run
	solvedFor int64
	usable    bool
	kernel    kernel
	y, costs  []float64
	// balance is the solves saved so far, less those wasted.
	balance int
}

type run struct {
	begin, end int64
	cost       []float64
	basis      lp.Basis
}

// newRuns returns nil if the family has no run.
func newRuns(p *program) *runs {
	f, region := p.family, p.randomIn(0, p.layout.Cost)
	if len(region) == len(p.random) || float64(f.End-f.Begin)*float64(len(region)+f.Columns) > runScan {
		return nil
	}
	var list []run
	cursor, shared := decompose.NewCursor(f), make([]float64, len(region))
	open := run{begin: f.Begin, end: f.Begin, cost: make([]float64, f.Columns)}
	finish := func() {
		if open.end-open.begin >= shortestRun && p.reserve(int64(9*f.Columns+len(p.kept))) {
			list = append(list, run{begin: open.begin, end: open.end, cost: slices.Clone(open.cost)})
		}
		open.begin = open.end
		clear(open.cost)
	}
	for ; open.end < f.End; open.end++ {
		cursor.Move(open.end)
		same := true
		for k, slot := range region {
			same, shared[k] = same && shared[k] == cursor.Slots[slot], cursor.Slots[slot]
		}
		if !same {
			finish()
		}
		for j, c := range cursor.Cost {
			open.cost[j] += c
		}
	}
	if finish(); len(list) == 0 {
		return nil
	}
	return &runs{factorizer: newFactorizer(p), list: list, balance: 32}
}

// serve adds the current subproblem to t, if its run's basis is optimal for it.
func (r *runs) serve(ctx context.Context, q *query, t *tally) (bool, error) {
	if r.balance < 0 {
		return false, nil
	}
	index := r.data.Index()
	if r.solvedFor != q.serial || index < r.current.begin || index >= r.current.end {
		at := sort.Search(len(r.list), func(k int) bool { return r.list[k].end > index })
		if at == len(r.list) || r.list[at].begin > index {
			return false, nil
		}
		if err := r.solveRun(ctx, q, &r.list[at]); err != nil {
			return false, err
		}
	}
	if !r.usable {
		return false, nil
	}
	primal, optimal := r.try(q)
	if optimal {
		r.balance++
		r.stats.Bunched++
		r.count(t, &r.dual, primal)
	}
	return optimal, nil
}

func (r *runs) solveRun(ctx context.Context, q *query, run *run) error {
	r.current, r.solvedFor, r.usable = run, q.serial, false
	r.place(q)
	solution, err := r.solve(ctx, q, run.cost, start{basis: &run.basis, load: len(run.basis) > 0})
	if errors.Is(err, lp.ErrNumerical) {
		r.balance--
		return nil
	}
	if err != nil || solution.Status == lp.Infeasible {
		return err
	}
	r.balance--
	if r.usable = solution.Status == lp.Optimal && r.factorize(&r.kernel, solution); r.usable {
		r.y = append(r.y[:0], solution.X...)
	}
	return nil
}

// try builds the dual of the current subproblem under the run's basis, and returns the cost of the run's solution.
func (r *runs) try(q *query) (primal float64, optimal bool) {
	d := &r.dual
	d.reset()
	largest := 0.0
	for j, c := range r.data.Cost {
		if c != 0 {
			primal += c * r.y[j]
			largest = max(largest, math.Abs(c))
		}
	}
	noise := tolerance.Cancellation * largest
	r.costs = append(r.costs[:0], r.data.Cost...)
	r.kernel.price(r.program, r.costs, func(row int32, multiplier float64) {
		if math.Abs(multiplier) > noise {
			r.addRow(d, q, row, multiplier)
		}
	})
	for j, reduced := range r.costs {
		if math.Abs(reduced) > noise {
			d.addConstant(q, reduced*r.bounds(j).side(reduced))
		}
	}
	return primal, agree(primal, d.value, d.size)
}

// agree reports whether a primal and a dual value are close enough to prove each other optimal.
func agree(primal, dual, size float64) bool {
	gap := math.Abs(primal - dual)
	return gap <= tolerance.BasisReuse*math.Abs(primal)+tolerance.Cancellation*size && size <= math.MaxFloat64
}
