package liftproject_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-opt/sunder/internal/liftproject"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/backend"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/program"
)

const given, integers, continuous = 2, 5, 3

// randomProgram has integer recourse columns from 0 to most. Its last column has no upper bound.
func randomProgram(r *rand.Rand, most float64) *program.Program {
	p := &program.Program{Given: given}
	for j := range given + integers + continuous {
		p.AddColumn("z", 0, 1)
		if p.Integer[j] = j < given+integers; !p.Integer[j] {
			p.Lower[j], p.Upper[j], p.Cost[j] = -1, 3, float64(r.IntN(9)-2)
		} else if j >= given {
			p.Upper[j], p.Cost[j] = most, float64(r.IntN(9)-2)
		}
	}
	p.Upper[len(p.Cost)-1], p.Cost[len(p.Cost)-1] = math.Inf(1), 9
	for range 7 {
		row := lp.Row{Lower: float64(r.IntN(8)) + 0.5, Upper: math.Inf(1)}
		for j := range p.Cost {
			if a := r.IntN(15) - 6; a != 0 && r.IntN(4) > 0 {
				row.Index, row.Value = append(row.Index, int32(j)), append(row.Value, float64(a))
			}
		}
		p.Rows = append(p.Rows, row)
	}
	return p
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// eachWholePoint fixes the solver's integer columns, from the given one on, in every way.
func eachWholePoint(s *outer.Solver, p *program.Program, column int, visit func()) {
	if column == given+integers {
		visit()
		return
	}
	for v := 0.0; v <= p.Upper[column]; v++ {
		s.SetBounds(column, v, v)
		eachWholePoint(s, p, column+1, visit)
	}
}

func TestCutsKeepEverySolutionAndReachTheMIPsValue(t *testing.T) {
	lps, calls, solved, cuts := must(backend.Open("")), 0, 0, int64(0)
	for seed := range uint64(60) {
		p := randomProgram(rand.New(rand.NewPCG(seed, 1)), float64(1+seed%4/3))
		solver, plain := must(outer.New(lps, p)), must(outer.New(lps, p))
		c := liftproject.New(lps, solver, p, nil)
		var found []lp.Row
		for _, x := range [][]float64{{0, 0}, {1, 0}, {0, 1}, {1, 1}} {
			r, whole, err := c.Refine(t.Context(), x, math.Inf(1))
			if err != nil {
				t.Fatal(seed, err)
			}
			want := math.Inf(1)
			plain.Fix(x)
			eachWholePoint(plain, p, given, func() { want = min(want, must(plain.Relax(t.Context(), outer.Limits{})).Value) })
			if r.Value > want+1e-6 || whole && r.Value < want-1e-6 {
				t.Errorf("seed %d at %v: value %v, whole %v, but the optimum is %v", seed, x, r.Value, whole, want)
			}
			if calls++; whole {
				solved++
			}
			found = append(found, solver.LP().Rows[len(p.Rows):]...)
		}
		cuts += c.Cuts
		for _, cut := range slices.Backward(found[max(0, len(found)-12):]) {
			for j := range p.Cost {
				plain.SetCost(j, 0)
			}
			for k, j := range cut.Index {
				plain.SetCost(int(j), cut.Value[k])
			}
			eachWholePoint(plain, p, 0, func() {
				if least := must(plain.Relax(t.Context(), outer.Limits{})).Value; least < cut.Lower-1e-7 {
					t.Fatalf("seed %d: a solution has %v in the cut %v", seed, least, cut)
				}
			})
		}
		solver.Close()
		plain.Close()
	}
	if t.Log(calls, solved, cuts); cuts == 0 || solved < calls*95/100 {
		t.Errorf("%d cuts made %d of %d solutions whole", cuts, solved, calls)
	}
}
