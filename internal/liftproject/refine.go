package liftproject

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// mostRounds bounds one refinement, and patience its run of rounds that each gain less than leastGain of all so far.
	mostRounds = 100
	patience   = 8
	leastGain  = 1e-3
	// mostSplits bounds the columns that one round cuts on.
	mostSplits = 24
)

// Convexifier adds parametric cuts to one scenario's solver. It holds no native solver between calls.
type Convexifier struct {
	backend    lp.Backend
	solver     *outer.Solver
	program    *program.Program
	firstStage []lp.Row
	// splitOf has the column on which each cut in the solver was derived. A cut is known by its coefficients' address.
	splitOf map[*float64]int
	// Cuts counts the cuts added so far.
	Cuts int64
}

// New returns the convexifier of a solver that holds the flat program p. The first stage's rows, which may be nil, are
// over p's given columns; they matter where a first stage lies between its bounds.
func New(backend lp.Backend, solver *outer.Solver, p *program.Program, firstStageRows []lp.Row) *Convexifier {
	return &Convexifier{backend: backend, solver: solver, program: p, firstStage: firstStageRows}
}

// Refine fixes the first stage at x, and cuts until the relaxation's solution is whole, its value exceeds enough, or
// progress stalls. If whole is true the value is the scenario's cost at x, which is +Inf where it is infeasible.
func (c *Convexifier) Refine(ctx context.Context, x []float64, enough float64) (r outer.Relaxation, whole bool, err error) {
	c.solver.Fix(x)
	var first, last float64
	for round, idle := 0, 0; ; round++ {
		if r, err = c.solver.Relax(ctx, outer.Limits{}); err != nil || r.Status != lp.Optimal {
			return r, err == nil && r.Status == lp.Infeasible, err
		}
		if round == 0 {
			first = r.Value
		} else if idle++; r.Value-last > leastGain*(r.Value-first)+tolerance.Violation*math.Abs(r.Value) {
			idle = 0
		}
		last = r.Value
		if len(c.fractional(r.X, tolerance.WholeTerms)) == 0 {
			return r, true, nil
		}
		if r.Value > enough || idle >= patience || round >= mostRounds {
			return r, false, nil
		}
		added, err := c.cutOff(ctx, r.X)
		if err != nil || added == 0 {
			return r, false, err
		}
	}
}

// fractional lists the second stage's integer columns that are further than least from a whole number.
func (c *Convexifier) fractional(z []float64, least float64) []int {
	var columns []int
	for j := c.program.Given; j < len(z); j++ {
		if c.program.Integer[j] && math.Abs(z[j]-math.Round(z[j])) > least {
			columns = append(columns, j)
		}
	}
	return columns
}

// cutOff adds a round of cuts that the vertex z violates, and returns their number.
func (c *Convexifier) cutOff(ctx context.Context, z []float64) (int, error) {
	splits := c.fractional(z, tolerance.Integrality)
	splits = splits[max(0, len(splits)-mostSplits):] // the last one is the one that convergence rests on
	if len(splits) == 0 {
		return 0, nil
	}
	g, err := newCGLP(c.backend, c.program, c.inequalities(), z, splits)
	if err != nil {
		return 0, err
	}
	defer g.lp.Close()
	var cuts []lp.Row
	for _, inOrder := range [...]bool{true, false} {
		for k, column := range splits {
			cut, found, err := g.separate(ctx, k, inOrder)
			if err != nil && !errors.Is(err, lp.ErrNumerical) {
				return 0, err
			}
			if found {
				cuts, c.splitOf[&cut.Value[0]] = append(cuts, cut), column
			}
		}
		if len(cuts) > 0 {
			break
		}
	}
	c.solver.AddCuts(cuts)
	c.Cuts += int64(len(cuts))
	return len(cuts), nil
}

// inequalities lists the sides of the rows that hold for every solution, and forgets the cuts that have left the solver.
func (c *Convexifier) inequalities() []inequality {
	var list []inequality
	present := map[*float64]int{}
	for _, row := range slices.Concat(c.solver.LP().Rows, c.firstStage) {
		if len(row.Index) == 0 {
			continue
		}
		split, own := c.splitOf[&row.Value[0]]
		if own {
			present[&row.Value[0]] = split
		} else {
			split = -1
		}
		list = appendSides(list, &row, split)
	}
	c.splitOf = present
	return list
}
