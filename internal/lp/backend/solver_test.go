package backend_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/backend"
	"github.com/sunder-opt/sunder/pkg/model"
)

// workshop has its optimum −36 at (2, 6), with duals 0, −1.5 and −1.
func workshop() *lp.Problem {
	return &lp.Problem{
		Cost: []float64{-3, -5}, Lower: []float64{0, 0}, Upper: []float64{inf, inf},
		Rows: []lp.Row{row(-inf, 4, 1), row(-inf, 12, 0, 2), row(-inf, 18, 3, 2)},
	}
}

func TestAnUnknownSolverOrAMissingLibraryIsRefusedWithARemedy(t *testing.T) {
	t.Setenv("SUNDER_HIGHS", t.TempDir()+"/absent.so")
	for name, remedy := range map[string]string{"glpk": "clp or highs", "highs": "SUNDER_HIGHS"} {
		_, err := backend.Open(name)
		if _, ok := errors.AsType[*model.InputError](err); !ok || !strings.Contains(err.Error(), remedy) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAnOptimumComesWithItsDualsAndBasis(t *testing.T) {
	onEach(t, func(t *testing.T, b lp.Backend) {
		solver := open(t, b, workshop())
		s := solve(t, solver, lp.Options{})
		got := slices.Concat([]float64{s.Objective, s.Bound}, s.X, s.Activity, s.Duals, s.Reduced)
		if want := []float64{-36, -36, 2, 6, 2, 12, 18, 0, -1.5, -1, 0, 0}; !slices.EqualFunc(got, want, near) {
			t.Errorf("got %v, want %v", got, want)
		}
		want := lp.Basis{lp.Basic, lp.Basic, lp.Basic, lp.AtUpper, lp.AtUpper}
		if basis := solver.Basis(nil); !slices.Equal(basis, want) {
			t.Errorf("basis %v, want %v", basis, want)
		}
		if got := optimize(t, b, workshop(), lp.OptimizeOptions{Constant: 40}); !matches(got, 4, 0) {
			t.Errorf("with a constant: %+v", got)
		}
	})
}

func TestDegenerateShapesAreSolved(t *testing.T) {
	one := func(cost, lower, upper float64, rows ...lp.Row) *lp.Problem {
		return &lp.Problem{Cost: []float64{cost}, Lower: []float64{lower}, Upper: []float64{upper}, Rows: rows}
	}
	cases := map[string]struct {
		problem *lp.Problem
		want    float64
	}{
		"nothing":             {&lp.Problem{}, 0},
		"no columns":          {&lp.Problem{Rows: []lp.Row{row(1, 2)}}, inf},
		"no rows":             {one(-2, 0, 3), -6},
		"no rows, no bound":   {one(2, -inf, 3), -inf},
		"an empty row":        {one(1, 0, 3, row(-1, 1), row(2, inf, 1)), 2},
		"an unmet empty row":  {one(1, 0, 3, row(-inf, -1), row(2, inf, 1)), inf},
		"crossed column":      {one(1, 2, 1, row(0, 5, 1)), inf},
		"crossed row":         {one(1, 0, 9, row(5, 4, 1)), inf},
		"crossed by rounding": {one(1, 0, 9, row(math.Nextafter(4, 5), 4, 1)), 4},
		"a lower side of ∞":   {one(1, 0, inf, row(inf, inf, 1)), inf},
		"1e30 for no bound":   {one(-1, 0, 1e30, row(1, 1e30, 1)), -inf},
		"a large bound":       {one(-1, 0, 1e12, row(1, inf, 1)), -1e12},
		"a large side":        {one(1, -inf, inf, row(-3e13, inf, 1)), -3e13},
	}
	onEach(t, func(t *testing.T, b lp.Backend) {
		for name, c := range cases {
			if s := solve(t, open(t, b, c.problem), lp.Options{}); !near(s.Objective, c.want) {
				t.Errorf("%s: got %+v, want %v", name, s, c.want)
			}
			if got := optimize(t, b, c.problem, lp.OptimizeOptions{}); !matches(got, c.want, 0) {
				t.Errorf("%s, in one call: got %+v, want %v", name, got, c.want)
			}
		}
	})
}

func TestUnusableNumbersAreAnErrorAndTheSolverRecovers(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	onEach(t, func(t *testing.T, b lp.Backend) {
		solver := open(t, b, workshop())
		for _, bad := range []float64{math.NaN(), inf} {
			for name, set := range map[string]func(value float64){
				"cost":  func(value float64) { solver.SetCost(0, -value) },
				"entry": func(value float64) { solver.SetCoefficient(2, 0, value) },
				"side":  func(value float64) { solver.SetRowBounds(0, -inf, 0*value+4) },
			} {
				set(bad)
				if _, err := solver.Solve(t.Context(), lp.Options{}); !errors.Is(err, lp.ErrNumerical) {
					t.Errorf("%s %v: got %v", name, bad, err)
				}
				set(3)
				if s := solve(t, solver, lp.Options{}); !near(s.Objective, -36) {
					t.Errorf("after %s %v: got %+v", name, bad, s)
				}
			}
		}
	})
}

func TestAMarginalInfeasibilityEndsWithAnAnswer(t *testing.T) {
	onEach(t, func(t *testing.T, b lp.Backend) {
		for _, size := range []float64{1e-3, 1, 1e4, 1e7} {
			for shortfall := 1e-11; shortfall < 1e-2; shortfall *= 2 {
				p := &lp.Problem{
					Cost: []float64{1, 700}, Lower: []float64{0, 0}, Upper: []float64{inf, inf},
					Rows: []lp.Row{row(2*size+shortfall, inf, 1, 1), row(-inf, size, 1), row(-inf, 3*size, 0, 3)},
				}
				s := solve(t, open(t, b, p), lp.Options{})
				requireCertificate(t, p, s)
				if s.Status != lp.Infeasible && shortfall > 1e-5*max(1, size) {
					t.Errorf("size %v, shortfall %v: status %v", size, shortfall, s.Status)
				}
			}
		}
	})
}

func TestAStoredBasisNeedsNoPivots(t *testing.T) {
	onEach(t, func(t *testing.T, b lp.Backend) {
		p := covering(rand.New(rand.NewPCG(1, 6)), 60, 80, 8)
		solver := open(t, b, p)
		first := *solve(t, solver, lp.Options{})
		basis := solver.Basis(nil)
		j := slices.Index(basis, lp.Basic)
		solver.SetColumnBounds(j, 1, 1)
		solve(t, solver, lp.Options{})
		solver.SetColumnBounds(j, 0, 1)
		for _, s := range []lp.Solver{solver, open(t, b, p)} {
			s.SetBasis(basis)
			if again := solve(t, s, lp.Options{}); again.Pivots != 0 || !near(again.Objective, first.Objective) {
				t.Errorf("%d pivots to %v, want none to %v", again.Pivots, again.Objective, first.Objective)
			}
		}
		var slack []int
		for i, state := range basis[len(p.Cost):] {
			if state == lp.Basic {
				slack = append(slack, i)
			}
		}
		solver.DeleteRows(slack)
		solver.AddRows([]lp.Row{row(-1, inf, 1, 1)})
		if again := solve(t, solver, lp.Options{}); again.Pivots != 0 || !near(again.Objective, first.Objective) {
			t.Errorf("without the slack rows, %d pivots to %v", again.Pivots, again.Objective)
		}
	})
}

func TestASolveStopsAtItsLimitsAndThenGoesOn(t *testing.T) {
	onEach(t, func(t *testing.T, b lp.Backend) {
		p := covering(rand.New(rand.NewPCG(2, 6)), 300, 400, 8)
		want := optimize(t, b, p, lp.OptimizeOptions{}).Objective
		solver := open(t, b, p)
		if s := solve(t, solver, lp.Options{Pivots: 3}); s.Status != lp.Limit || s.Pivots > 3 {
			t.Errorf("status %v after %d pivots", s.Status, s.Pivots)
		}
		s := solve(t, solver, lp.Options{HasCutoff: true, Cutoff: want / 2})
		requireCertificate(t, p, s)
		if s.Status != lp.Cutoff || s.Bound < want/2 || s.Bound > want+1e-6 {
			t.Errorf("status %v with bound %v, for an optimum of %v", s.Status, s.Bound, want)
		}
		s = solve(t, solver, lp.Options{HasCutoff: true, Cutoff: want + 1e-3})
		if s.Status != lp.Optimal || !near(s.Objective, want) {
			t.Errorf("status %v at %v, want %v", s.Status, s.Objective, want)
		}
	})
}

func TestProbesEstimateTheBranchesAndDisturbNothing(t *testing.T) {
	onEach(t, func(t *testing.T, b lp.Backend) {
		for seed := range uint64(150) {
			random := rand.New(rand.NewPCG(seed, 7))
			p := randomMIP(random)
			if seed%30 == 0 {
				p = covering(random, 30, 40, 5)
			}
			if solver := open(t, b, p); solve(t, solver, lp.Options{}).Status == lp.Optimal {
				checkProbes(t, p, solver, open(t, b, p))
			}
		}
	})
}

func checkProbes(t *testing.T, p *lp.Problem, solver, exact lp.Solver) {
	parent := solve(t, solver, lp.Options{})
	x, objective, basis := slices.Clone(parent.X), parent.Objective, solver.Basis(nil)
	var columns []int
	for j := range x {
		if math.Abs(x[j]-math.Round(x[j])) > 1e-6 {
			columns = append(columns, j)
		}
	}
	for _, pivots := range []int{1, 1000} {
		down, up, err := solver.Probe(t.Context(), columns, pivots)
		if err != nil {
			t.Fatal(err)
		}
		for k, j := range columns {
			for _, branch := range [][3]float64{{p.Lower[j], math.Floor(x[j]), down[k]}, {math.Ceil(x[j]), p.Upper[j], up[k]}} {
				exact.SetColumnBounds(j, branch[0], branch[1])
				got, want := branch[2], solve(t, exact, lp.Options{}).Objective
				if got < objective || got > want+1e-3 || pivots > 1 && got < want-1e-3 {
					t.Errorf("%d pivots estimate %v for a branch from %v to %v", pivots, got, objective, want)
				}
			}
			exact.SetColumnBounds(j, p.Lower[j], p.Upper[j])
		}
	}
	if !slices.Equal(parent.X, x) || !slices.Equal(solver.Basis(nil), basis) {
		t.Error("probing changed the solution or the basis")
	}
	if again := solve(t, solver, lp.Options{}); again.Pivots != 0 || !near(again.Objective, objective) {
		t.Errorf("after probing, %d pivots to %v, want none to %v", again.Pivots, again.Objective, objective)
	}
}

func TestAContextEndsALongSolveAndTheSolverLivesOn(t *testing.T) {
	onEach(t, func(t *testing.T, b lp.Backend) {
		p := covering(rand.New(rand.NewPCG(3, 6)), 2500, 3000, 20)
		solver := open(t, b, p)
		ctx, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
		defer cancel()
		if _, err := solver.Solve(ctx, lp.Options{}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
		if s := solve(t, solver, lp.Options{Pivots: 5}); s.Status != lp.Limit || s.Pivots == 0 {
			t.Errorf("afterwards, status %v with %d pivots", s.Status, s.Pivots)
		}
		for _, p.Integer = range [][]bool{nil, slices.Repeat([]bool{true}, len(p.Cost))} {
			ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
			got, err := b.Optimize(ctx, p, lp.OptimizeOptions{})
			cancel()
			if err != nil || got.Status != lp.Limit {
				t.Errorf("in one call: status %v, %v", got.Status, err)
			}
		}
	})
}

func TestEachOfThousandsOfSolvesHasItsOwnTimeLimit(t *testing.T) {
	onEach(t, func(t *testing.T, b lp.Backend) {
		solver := open(t, b, workshop())
		for k := range 3000 {
			side := float64(12 + k%13)
			solver.SetRowBounds(2, -inf, side)
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			s, err := solver.Solve(ctx, lp.Options{})
			cancel()
			if err != nil || !near(s.Objective, -18-side) {
				t.Fatalf("solve %d: %+v, %v", k, s, err)
			}
		}
	})
}

func TestSolversAreOpenedAndClosedWhileOthersSolve(t *testing.T) {
	onEach(t, func(t *testing.T, b lp.Backend) {
		var group sync.WaitGroup
		for thread := range 8 {
			p := covering(rand.New(rand.NewPCG(4, 6)), 20+20*thread, 20+20*thread, 8)
			want := optimize(t, b, p, lp.OptimizeOptions{}).Objective
			group.Go(func() {
				for range 40 / (1 + thread) {
					solver, err := b.New(p)
					if err != nil {
						t.Error(err)
						return
					}
					if s, err := solver.Solve(t.Context(), lp.Options{}); err != nil || !near(s.Objective, want) {
						t.Errorf("thread %d: %+v, %v; want %v", thread, s, err, want)
					}
					solver.Close()
				}
			})
		}
		group.Wait()
	})
}

func TestAWarmSolveOnClpAllocatesNothing(t *testing.T) {
	solver, side := open(t, clp(t), workshop()), 10.0
	allocations := testing.AllocsPerRun(50, func() {
		side = 30 - side
		solver.SetRowBounds(2, -inf, side)
		if _, err := solver.Solve(t.Context(), lp.Options{}); err != nil {
			t.Error(err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations for each solve", allocations)
	}
}
