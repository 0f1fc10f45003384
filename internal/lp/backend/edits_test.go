package backend_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
)

// editor makes the same random edits to a problem and to a solver that holds it.
type editor struct {
	random  *rand.Rand
	problem *lp.Problem
	solver  lp.Solver
	saved   lp.Basis
}

func (e *editor) edit() {
	p, random := e.problem, e.random
	j := random.IntN(len(p.Cost))
	kind := random.IntN(9)
	if len(p.Rows) == 0 {
		kind = 0
	}
	i := random.IntN(max(1, len(p.Rows)))
	switch kind {
	case 0:
		rows := []lp.Row{randomRow(random, len(p.Cost))}
		p.Rows = append(p.Rows, rows...)
		e.solver.AddRows(rows)
	case 1:
		p.Rows = slices.Delete(p.Rows, i, i+1)
		e.solver.DeleteRows([]int{i})
	case 2:
		p.Lower[j], p.Upper[j] = randomRange(random, whole(random, -1, 1))
		e.solver.SetColumnBounds(j, p.Lower[j], p.Upper[j])
	case 3, 4:
		p.Rows[i].Lower, p.Rows[i].Upper = randomRange(random, whole(random, -2, 2))
		e.solver.SetRowBounds(i, p.Rows[i].Lower, p.Rows[i].Upper)
	case 5:
		p.Cost[j] = whole(random, -4, 4)
		e.solver.SetCost(j, p.Cost[j])
	case 6:
		e.setCoefficient(i, j, whole(random, -2, 2))
	case 7:
		e.saved = e.solver.Basis(e.saved)
	case 8:
		e.setBasis()
	}
}

func (e *editor) setCoefficient(i, j int, value float64) {
	r, dense := &e.problem.Rows[i], make([]float64, len(e.problem.Cost))
	for k, column := range r.Index {
		dense[column] = r.Value[k]
	}
	dense[j] = value
	*r = row(r.Lower, r.Upper, dense...)
	e.solver.SetCoefficient(i, j, value)
}

// setBasis loads the saved basis if it has the right length, and otherwise one that is most likely no basis at all.
func (e *editor) setBasis() {
	if size := len(e.problem.Cost) + len(e.problem.Rows); len(e.saved) != size {
		e.saved = make(lp.Basis, size)
		for k := range e.saved {
			e.saved[k] = lp.State(e.random.IntN(4))
		}
	}
	e.solver.SetBasis(e.saved)
}

func TestAnyEditsGiveTheAnswerOfAFreshSolve(t *testing.T) {
	onEach(t, func(t *testing.T, b lp.Backend) {
		seen := map[lp.Status]int{}
		for seed := range uint64(150) {
			random := rand.New(rand.NewPCG(seed, 1))
			columns := 1 + random.IntN(25)
			p := randomLP(random, columns, random.IntN(columns+2))
			e := editor{random: random, problem: p, solver: open(t, b, p)}
			for step := range 25 {
				for range 1 + random.IntN(3) {
					e.edit()
				}
				warm := solve(t, e.solver, lp.Options{Primal: random.IntN(5) == 0})
				requireCertificate(t, p, warm)
				seen[warm.Status]++
				if step%5 != 0 {
					continue
				}
				fresh := optimize(t, b, p, lp.OptimizeOptions{})
				if fresh.Status != warm.Status || warm.Status == lp.Optimal && !near(fresh.Objective, warm.Objective) {
					t.Fatalf("seed %d, step %d: warm %+v, fresh %+v", seed, step, warm, fresh)
				}
			}
		}
		if min(seen[lp.Optimal], seen[lp.Infeasible], seen[lp.Unbounded]) < 100 {
			t.Errorf("the statuses %v leave one barely tested", seen)
		}
	})
}

func TestScalingOverTwelveOrdersOfMagnitudeChangesNoAnswer(t *testing.T) {
	onEach(t, func(t *testing.T, b lp.Backend) {
		for seed := range uint64(400) {
			random := rand.New(rand.NewPCG(seed, 2))
			p := randomLP(random, 12, 8)
			want := optimize(t, b, p, lp.OptimizeOptions{})
			unit := math.Pow(10, whole(random, -4, 7))
			rescale(random, p, unit)
			got := solve(t, open(t, b, p), lp.Options{})
			if got.Status != want.Status || got.Status == lp.Optimal && !near(got.Objective/unit, want.Objective) {
				t.Errorf("seed %d: status %v and objective %v, want %v and %v",
					seed, got.Status, got.Objective/unit, want.Status, want.Objective)
			}
		}
	})
}

// rescale changes the units of p's objective, and of each column and row by up to a thousand either way.
func rescale(random *rand.Rand, p *lp.Problem, objective float64) {
	units := make([]float64, len(p.Cost))
	for j := range units {
		units[j] = math.Pow(10, whole(random, -3, 3))
		p.Cost[j] *= objective * units[j]
		p.Lower[j] /= units[j]
		p.Upper[j] /= units[j]
	}
	for i := range p.Rows {
		r, unit := &p.Rows[i], math.Pow(10, whole(random, -3, 3))
		r.Lower *= unit
		r.Upper *= unit
		for k, j := range r.Index {
			r.Value[k] *= unit * units[j]
		}
	}
}
