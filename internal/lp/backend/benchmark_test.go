package backend_test

import (
	"math/rand/v2"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
)

// BenchmarkScenario re-solves a subproblem with new sides, from a basis stored for each scenario.
func BenchmarkScenario(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 8))
	p := covering(random, 600, 300, 4)
	solver, bases, k := open(b, clp(b), p), make([]lp.Basis, 10), 0
	for b.Loop() {
		k = (k + 1) % len(bases)
		for i := range 40 {
			solver.SetRowBounds(i, float64((i*k)%7)/5+0.1*random.Float64(), inf)
		}
		if bases[k] != nil {
			solver.SetBasis(bases[k])
		}
		solve(b, solver, lp.Options{})
		bases[k] = solver.Basis(bases[k])
	}
}

// BenchmarkNode re-solves a master after a change of bounds and an exchange of cuts.
func BenchmarkNode(b *testing.B) {
	random := rand.New(rand.NewPCG(2, 8))
	p := covering(random, 500, 1000, 30)
	rows := p.Rows
	p.Rows = rows[:500]
	solver, k := open(b, clp(b), p), 0
	solve(b, solver, lp.Options{})
	for b.Loop() {
		solver.SetColumnBounds(k%500, 0, 1)
		solver.SetColumnBounds((k+1)%500, 0, 0)
		solver.DeleteRows([]int{499})
		solver.AddRows(rows[500+k%500:][:1])
		solve(b, solver, lp.Options{})
		k++
	}
}
