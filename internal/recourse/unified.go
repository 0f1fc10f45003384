package recourse

// Unified cuts (Fischetti, Salvagnin and Zanette). Given an estimate t, the LP
//
//	min σ  subject to  cᵀy − σ ≤ t,  each row that has first-stage terms relaxed by σ,  σ ≥ 0
//
// has duals (π₀, π) of a fixed 1-norm, and among those the ones whose cut
//
//	π₀ f(x) ≥ Σ π_i (side_i − T_i x) + Σ d_j bound_j,  d = π₀c − Wᵀπ,
//
// is the most violated. It is the classical cut for the cost π₀c: an optimality cut if π₀ > 0, and a feasibility cut
// if π₀ = 0. It need not be tight, so values come from the subproblems themselves. A block that exceeds its estimate
// by v asks each of its subproblems to beat its own cost less v, so that the mean of their cuts beats the estimate.

import (
	"context"
	"errors"
	"math"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// leastCostMultiplier is the smallest π₀ to divide by; a smaller one would blow up the solver's rounding.
const leastCostMultiplier = 1e-4

// relaxed is the normalised LP of a family. Its last column is σ, and its last row the cost.
type relaxed struct {
	solver lp.Solver
	copies []rowCopy
	dual   dual
}

// rowCopy is a row of the normalised LP, with σ's coefficient: 1 in a lower side, -1 in an upper, and 0 in a row that
// is not relaxed and keeps both.
type rowCopy struct {
	row   int32
	sigma float64
}

// unify replaces the last cut of out, the block's classical one, by its unified cut if that is violated too.
func (o *Oracle) unify(ctx context.Context, q *query, segments []segment, estimate float64, out *cutList) error {
	t := &o.total
	costs, violation := t.costs, t.mean(t.cost)-estimate
	o.part.reset()
	for _, s := range segments {
		for index := s.begin; index < s.end; index++ {
			if s.pricer.cursor.Move(index); s.pricer.cursor.Probability() == 0 {
				continue
			}
			d, err := s.pricer.dualAbove(ctx, q, costs[0], costs[0]-violation)
			if d == nil {
				return err
			}
			s.pricer.program.count(&o.part, d, 0)
			costs = costs[1:]
		}
	}
	if exceeds(t.mean(o.part.cost), estimate) {
		block := out.cuts[len(out.cuts)-1].Block
		out.cuts = out.cuts[:len(out.cuts)-1]
		out.add(block, &o.part.cut, t.mean(1))
	}
	return nil
}

// dualAbove returns a dual of the current subproblem whose value lies between an estimate and its cost, or nil.
func (p *pricer) dualAbove(ctx context.Context, q *query, cost, estimate float64) (*dual, error) {
	d, err := p.unifiedDual(ctx, q, estimate)
	if err != nil || d != nil && d.value > estimate && d.value <= cost+tolerance.Violation*d.size {
		return d, err
	}
	solution, err := p.solveWarm(ctx, q)
	if err != nil || solution.Status != lp.Optimal {
		return nil, err
	}
	return p.program.readDual(q, solution), nil
}

// unifiedDual solves the current subproblem's normalised LP. It returns an optimality cut's dual for a finite
// estimate, a feasibility cut's for +Inf, and nil where the LP gives none that can be trusted.
func (p *pricer) unifiedDual(ctx context.Context, q *query, estimate float64) (*dual, error) {
	p.program.place(q)
	if p.program.impossible() {
		return nil, nil
	}
	if p.relaxed == nil {
		r, err := newRelaxed(p.program)
		if err != nil {
			return nil, err
		}
		p.relaxed = r
	}
	p.relaxed.send(p.program, estimate)
	solution, err := p.relaxed.solver.Solve(ctx, lp.Options{})
	if errors.Is(err, lp.ErrNumerical) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	p.stats.Solves++
	p.stats.Pivots += int64(solution.Pivots)
	if solution.Status != lp.Optimal {
		return nil, nil
	}
	if math.IsInf(estimate, 1) {
		if d := p.relaxed.read(p.program, q, solution, 1); d.value > tolerance.RecourseFeasibility*d.size {
			return d, nil
		}
	} else if multiplier := -solution.Duals[len(p.relaxed.copies)]; multiplier >= leastCostMultiplier {
		return p.relaxed.read(p.program, q, solution, 1/multiplier), nil
	}
	return nil, nil
}

func newRelaxed(p *program) (*relaxed, error) {
	r, n := &relaxed{}, p.family.Columns
	for i := range p.rows {
		if p.family.T.Length(i) == 0 {
			r.copies = append(r.copies, rowCopy{int32(i), 0})
			continue
		}
		if !math.IsInf(p.data.Below[i], 0) || len(p.randomIn(p.layout.Below+i, p.layout.Below+i+1)) > 0 {
			r.copies = append(r.copies, rowCopy{int32(i), 1})
		}
		if !math.IsInf(p.data.Above[i], 0) || len(p.randomIn(p.layout.Above+i, p.layout.Above+i+1)) > 0 {
			r.copies = append(r.copies, rowCopy{int32(i), -1})
		}
	}
	problem := lp.Problem{Cost: make([]float64, n+1), Lower: make([]float64, n+1), Upper: make([]float64, n+1)}
	// σ's cost only scales the duals: this one keeps π₀ near 1.
	problem.Cost[n], problem.Upper[n] = 1, math.Inf(1)
	var costRow lp.Row
	for j, c := range p.data.Cost {
		if c != 0 {
			problem.Cost[n] += math.Abs(c)
			costRow.Index, costRow.Value = append(costRow.Index, int32(j)), append(costRow.Value, c)
		}
	}
	withSigma := func(row lp.Row, sigma float64) lp.Row {
		if sigma != 0 {
			row.Index, row.Value = append(row.Index, int32(n)), append(row.Value, sigma)
		}
		return row
	}
	for _, c := range r.copies {
		problem.Rows = append(problem.Rows, withSigma(p.row(int(c.row)), c.sigma))
	}
	problem.Rows = append(problem.Rows, withSigma(costRow, -1))
	var err error
	r.solver, err = p.backend.New(&problem)
	return r, err
}

// send gives the solver the subproblem that p has placed.
func (r *relaxed) send(p *program, estimate float64) {
	for k, c := range r.copies {
		v := p.rows[c.row]
		if c.sigma > 0 {
			v.upper = math.Inf(1)
		} else if c.sigma < 0 {
			v.lower = math.Inf(-1)
		}
		r.solver.SetRowBounds(k, v.lower, v.upper)
		for _, slot := range p.randomIn(p.family.W.Span(int(c.row))) {
			r.solver.SetCoefficient(k, int(p.family.W.Index[slot]), p.data.W[slot])
		}
	}
	for j, v := range p.own {
		r.solver.SetColumnBounds(j, v.lower, v.upper)
	}
	for _, slot := range p.randomIn(p.layout.Cost, p.layout.End) {
		r.solver.SetCoefficient(len(r.copies), int(slot)-p.layout.Cost, p.data.Slots[slot])
	}
	r.solver.SetRowBounds(len(r.copies), math.Inf(-1), estimate)
}

// read returns a multiple of a solution's duals, without those of the cost row and σ.
func (r *relaxed) read(p *program, q *query, solution *lp.Solution, scale float64) *dual {
	r.dual.reset()
	for k, c := range r.copies {
		if multiplier := solution.Duals[k]; multiplier != 0 {
			p.addRow(&r.dual, q, c.row, scale*multiplier)
		}
	}
	for j, v := range p.own {
		if reduced := solution.Reduced[j]; reduced != 0 {
			r.dual.addConstant(q, scale*reduced*v.side(reduced))
		}
	}
	return &r.dual
}
