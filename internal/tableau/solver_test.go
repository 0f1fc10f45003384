package tableau_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/backend"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/tableau"
)

// randomProgram has every kind of bound and of row, large coefficients, and often several parts.
func randomProgram(r *rand.Rand) *program.Program {
	p := &program.Program{Constant: float64(r.IntN(20))}
	for j := range 2 + r.IntN(14) {
		lower := float64(-r.IntN(5) / 3)
		p.AddColumn("z", lower, lower+[]float64{1, 1, 1, 0, 2.5, 6}[r.IntN(6)])
		if p.Integer[j], p.Cost[j] = r.IntN(3) > 0, float64(r.IntN(40)-15)/2; p.Cost[j] > 0 && r.IntN(4) == 0 {
			p.Upper[j] = math.Inf(1)
		}
	}
	for range r.IntN(9) {
		row := lp.Row{Lower: float64(r.IntN(16)-10) / 2}
		if row.Upper = row.Lower + []float64{math.Inf(1), math.Inf(1), 4, 0, 5, 5}[r.IntN(6)]; row.Upper == row.Lower+5 {
			row.Lower = math.Inf(-1)
		}
		for j := range p.Cost {
			if a := float64(r.IntN(13) - 6); a != 0 && r.IntN(3) == 0 {
				row.Index, row.Value = append(row.Index, int32(j)), append(row.Value, a*[]float64{1, 1, 1, 0.3, 40}[r.IntN(5)])
			}
		}
		p.Rows = append(p.Rows, row)
	}
	return p
}

func TestAgreesWithBranchAndBoundOnTheBackEnd(t *testing.T) {
	lps, _ := backend.Open("")
	var solver tableau.Solver
	ends := map[lp.Status]int{}
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 2))
		p := randomProgram(r)
		reference, err := outer.New(lps, p)
		if err != nil {
			t.Fatal(err)
		}
		want, err := reference.Optimize(t.Context(), outer.Goal{Nodes: 2000})
		if reference.Close(); err != nil || want.Status == lp.Limit {
			continue
		}
		goal := tableau.Goal{Constant: p.Constant, Cutoff: math.Inf(1), Nodes: 20000, Slack: float64(r.IntN(4) / 3)}
		if seed%3 == 0 && want.X != nil {
			goal.Cutoff = want.Objective + 4*r.Float64() - 2
		}
		got := solver.Solve(t.Context(), &p.Problem, goal)
		right := got.Bound <= want.Objective+1e-6 && got.Objective >= want.Bound-1e-6
		switch ends[got.Status]++; got.Status {
		case lp.Optimal:
			right = right && got.Objective-got.Bound <= goal.Slack+1e-6
		case lp.Cutoff:
			right = right && got.Bound >= goal.Cutoff-1e-6
		}
		if !right {
			t.Errorf("seed %d: got %+v, want %+v", seed, got, want)
		}
	}
	if t.Log(ends); ends[lp.Failed]+ends[lp.Limit] > 30 || min(ends[lp.Optimal], ends[lp.Infeasible], ends[lp.Cutoff]) < 50 {
		t.Errorf("the solves ended as %v", ends)
	}
}
