package backend_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/checked"
	native "github.com/sunder-opt/sunder/internal/lp/clp"
)

// counting counts the solves that a checked solver asks of a native one.
type counting struct {
	lp.Backend
	solves *int
}

func (c counting) New(p *lp.Problem) (lp.Solver, error) {
	solver, err := c.Backend.New(p)
	return countedSolver{solver, c.solves}, err
}

type countedSolver struct {
	lp.Solver
	solves *int
}

func (c countedSolver) Solve(ctx context.Context, options lp.Options) (*lp.Solution, error) {
	*c.solves++
	return c.Solver.Solve(ctx, options)
}

func TestClpProvesInfeasibilityAtItsFirstAttempt(t *testing.T) {
	for _, options := range []lp.Options{{}, {Primal: true}} {
		infeasible, retried := 0, 0
		for seed := range uint64(300) {
			p, solves := randomLP(rand.New(rand.NewPCG(seed, 9)), 30, 30), 0
			for i := range p.Rows {
				p.Rows[i].Lower, p.Rows[i].Upper = 1e6*p.Rows[i].Lower, 1e6*p.Rows[i].Upper
			}
			solution := solve(t, open(t, checked.Wrap(counting{native.Backend{}, &solves}), p), options)
			if solution.Status == lp.Infeasible {
				requireCertificate(t, p, solution)
				infeasible, retried = infeasible+1, retried+min(max(solves-1, 0), 1)
			}
		}
		if infeasible < 100 || retried > infeasible/100 {
			t.Errorf("%+v: %d of %d infeasible LPs were solved again", options, retried, infeasible)
		}
	}
}
