package adversary

// The generalized Benders cut of a scenario u at the first stage x̂ is
//
//	t ≥ Q(x̂, u) + (d − Σ_e π_row(e)·a_e·u_parameter(e)·1_column(e))·(x − x̂),
//
// with the reduced costs d of the fixed first stage, the rows' duals π, and the effects e that multiply a first-stage
// column. It is valid because, for a fixed u, the rows' sides are affine in x. Where there is no second stage, Q is the
// least violation of the rows and t is 0: the dual of that problem has the normalised multipliers of Theorem 1 in
// Lefebvre, Malaguti and Monaci.

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// Case is a scenario, priced at one first stage.
type Case struct {
	Scenario []float64
	// Cost is +Inf if the second stage is infeasible, and Violation then says how badly. Cost is -Inf, and Cut means
	// nothing, if it is unbounded.
	Cost, Violation float64
	Cut             oracle.Cut
	// gradient is that of the cost, or of the violation, in the parameters.
	gradient []float64
}

// Infeasible reports whether the scenario leaves no second stage.
func (c *Case) Infeasible() bool { return math.IsInf(c.Cost, 1) }

// worse reports whether c hurts more than other, beyond rounding. Anything hurts more than no case.
func (c *Case) worse(other *Case) bool {
	switch {
	case other.Scenario == nil:
		return true
	case other.Infeasible():
		return c.Violation > other.Violation*(1+tolerance.WorstCase)
	default:
		return c.Cost > other.Cost && !(c.Cost <= other.Cost+tolerance.Violation*math.Abs(other.Cost))
	}
}

// recourse prices scenarios.
type recourse struct {
	program *program.Program
	// linked lists the rows that depend on the first stage or the scenario. In elastic, each has two more columns by
	// which it can be violated, and only those cost anything.
	linked        []int
	exact         *outer.Solver
	elastic       *outer.Solver
	x             []float64
	shift, easing []float64 // by row, in the last pricing: the sum of the effects, and how far the sides gave way
}

func newRecourse(backend lp.Backend, p *program.Program) (*recourse, error) {
	r := &recourse{program: p, shift: make([]float64, len(p.Rows)), easing: make([]float64, len(p.Rows))}
	affected := affectedRows(p)
	elastic := p.Clone()
	clear(elastic.Cost)
	elastic.Constant = 0
	for i, row := range p.Rows {
		if !affected[i] && !slices.ContainsFunc(row.Index, func(j int32) bool { return int(j) < p.Given }) {
			continue
		}
		r.linked = append(r.linked, i)
		for _, sign := range []float64{1, -1} {
			slack := elastic.AddColumn("", 0, math.Inf(1))
			elastic.Cost[slack] = 1
			addTerm(&elastic.Rows[i], slack, sign*unit(&row, p.Given))
		}
	}
	var err error
	if r.exact, err = outer.New(backend, p); err != nil {
		return nil, err
	}
	if r.elastic, err = outer.New(backend, elastic); err != nil {
		r.exact.Close()
		return nil, err
	}
	return r, nil
}

// unit is the largest coefficient of a row on the second stage, or failing that 1.
func unit(row *lp.Row, given int) float64 {
	largest := 0.0
	for k, j := range row.Index {
		if int(j) >= given {
			largest = max(largest, math.Abs(row.Value[k]))
		}
	}
	if largest == 0 {
		return 1
	}
	return largest
}

func (r *recourse) close() {
	r.exact.Close()
	r.elastic.Close()
}

func (r *recourse) fix(x []float64) {
	r.x = slices.Clone(x)
	r.exact.Fix(x)
	r.elastic.Fix(x)
}

func (r *recourse) price(ctx context.Context, u []float64) (Case, error) {
	clear(r.shift)
	clear(r.easing)
	for _, e := range r.program.Effects {
		r.shift[e.Row] += rate(e, r.x) * u[e.Parameter]
	}
	priced, err := r.solve(ctx, r.exact)
	if err != nil || priced.Status != lp.Infeasible {
		return r.caseOf(&priced, u), err
	}
	least, err := r.solve(ctx, r.elastic)
	c := r.caseOf(&least, u)
	if err != nil || least.Status == lp.Infeasible {
		return c, err
	}
	c.Cost, c.Violation, c.Cut.Feasibility = math.Inf(1), least.Value, true
	return r.forgive(ctx, c, least.Solution)
}

// forgive prices a case that is only just infeasible, with sides that give way. A master could not see its cut.
func (r *recourse) forgive(ctx context.Context, c Case, least *lp.Solution) (Case, error) {
	sizes, total := make([]float64, len(r.linked)), 0.0
	for k, i := range r.linked {
		row := &r.program.Rows[i]
		sizes[k] = max(math.Abs(r.shift[i]), min(1, unit(row, r.program.Given)))
		for at, j := range row.Index {
			sizes[k] = max(sizes[k], math.Abs(row.Value[at]*least.X[j]))
		}
		total += math.Abs(least.Duals[i]) * sizes[k]
	}
	if c.Violation > tolerance.RecourseFeasibility*total+tolerance.AbsoluteGap {
		return c, nil
	}
	slacks := least.X[len(r.program.Cost):]
	for _, margin := range []float64{tolerance.Violation, tolerance.RecourseFeasibility} {
		for k, i := range r.linked {
			r.easing[i] = (slacks[2*k]+slacks[2*k+1])*unit(&r.program.Rows[i], r.program.Given) + margin*sizes[k]
		}
		if priced, err := r.solve(ctx, r.exact); err != nil || priced.Status != lp.Infeasible {
			return r.caseOf(&priced, c.Scenario), err
		}
	}
	return c, nil
}

func (r *recourse) solve(ctx context.Context, solver *outer.Solver) (outer.Relaxation, error) {
	for _, i := range r.linked {
		row := &r.program.Rows[i]
		solver.SetSides(i, row.Lower-r.shift[i]-r.easing[i], row.Upper-r.shift[i]+r.easing[i])
	}
	return solver.Relax(ctx, outer.Limits{})
}

func (r *recourse) caseOf(priced *outer.Relaxation, u []float64) Case {
	c := Case{Scenario: u, Cost: priced.Value, gradient: make([]float64, len(u))}
	if priced.Solution == nil || priced.Status == lp.Unbounded {
		return c
	}
	c.Cut.Constant = priced.Value
	if priced.Status == lp.Infeasible {
		c.Violation, c.Cut = math.Inf(1), oracle.Cut{Constant: priced.Bound, Feasibility: true}
		if math.IsInf(priced.Bound, 1) { // bounds cross, whatever x is
			c.Cut.Constant = 1
			return c
		}
	}
	slopes := slices.Clone(priced.Reduced[:len(r.x)])
	for _, e := range r.program.Effects {
		c.gradient[e.Parameter] -= priced.Duals[e.Row] * rate(e, r.x)
		if e.Column != model.NoColumn {
			slopes[e.Column] -= priced.Duals[e.Row] * e.Coefficient * u[e.Parameter]
		}
	}
	for j, slope := range slopes {
		if math.Abs(slope) > tolerance.Cancellation {
			c.Cut.Index, c.Cut.Slope = append(c.Cut.Index, int32(j)), append(c.Cut.Slope, slope)
			c.Cut.Constant -= slope * r.x[j]
		}
	}
	return c
}
