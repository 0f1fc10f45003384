package reform_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/reform"
	"github.com/sunder-opt/sunder/internal/reform/reformtest"
	"github.com/sunder-opt/sunder/pkg/model"
)

var (
	inf     = math.Inf(1)
	row     = reformtest.Row
	styles  = []reform.Style{reform.BigMFree, reform.BigM, reform.Hull, reform.Auto}
	corners = [][]float64{{0, 0}, {0, 1}, {1, 0}, {1, 1}}
)

func term(rows ...lp.Row) program.Term { return program.Term{Rows: rows} }

// columns returns a program with a column between the same bounds for each cost, named a, b and so on.
func columns(lower, upper float64, costs ...float64) *program.Program {
	p := &program.Program{}
	for j, cost := range costs {
		p.AddColumn(string(rune('a'+j)), lower, upper)
		p.Cost[j] = cost
	}
	return p
}

func flatten(t *testing.T, p *program.Program, style reform.Style) *program.Program {
	t.Helper()
	flat, err := reform.Flatten(t.Context(), reformtest.Backend(t), p, style)
	if err != nil {
		t.Fatalf("%s: %v", style, err)
	}
	if !flat.Flat() || !slices.Equal(flat.Lower[:p.Given], p.Lower[:p.Given]) || !slices.Equal(flat.Upper[:p.Given], p.Upper[:p.Given]) {
		t.Fatalf("%s: the result is not flat, or the given columns have other bounds", style)
	}
	return flat
}

func wantOptimum(t *testing.T, p *program.Program, want float64) {
	t.Helper()
	for _, style := range styles {
		if got := reformtest.Solve(t, flatten(t, p, style), true, nil); !reformtest.Same(got, []float64{want}) {
			t.Errorf("%s: got %v, want %v", style, got, want)
		}
	}
}

func TestEveryStyleHasTheOptimumOfTheBestChoiceOfTerms(t *testing.T) {
	points := [][]float64{{0, 1}, {1, 0}, {0.3, 0.6}}
	for seed := range uint64(80) {
		p := reformtest.Random(seed, seed%2 == 1)
		want := reformtest.Enumerate(t, p, points...)
		for _, style := range styles[:3] {
			if got := reformtest.Solve(t, flatten(t, p, style), true, points...); !reformtest.Same(got, want) {
				t.Errorf("seed %d, %s: got %v, want %v", seed, style, got, want)
			}
		}
	}
}

func TestLogicHoldsExactlyWhereItsRowsDo(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var points [][]float64
	for bits := range 16 {
		points = append(points, []float64{float64(bits & 1), float64(bits >> 1 & 1), float64(bits >> 2 & 1), float64(bits >> 3)})
	}
	for trial := range 120 {
		p := columns(0, 1, 0, 0, 0, 0)
		p.Given, p.Logic = 4, []model.Proposition{reformtest.Statement(r, []int32{0, 1, 2, 3}, 1+trial%5)}
		for k, value := range reformtest.Solve(t, flatten(t, p, reform.Auto), false, points...) {
			if holds := reformtest.Holds(p.Logic[0], points[k]); holds != (value == 0) {
				t.Fatalf("trial %d at %v: the statement is %v, and the rows give %v", trial, points[k], holds, value)
			}
		}
	}
}

func TestAMissingBoundIsRefusedByName(t *testing.T) {
	p := columns(0, inf, -1, 1)
	reformtest.Choose(p, "mode", term(row(-inf, 1, 0, 1)), term(row(0, inf, 1, 1, 0, -2)))
	for _, style := range styles {
		_, err := reform.Flatten(t.Context(), reformtest.Backend(t), p, style)
		var refusal *model.InputError
		if !errors.As(err, &refusal) || !strings.Contains(err.Error(), `"a" needs an upper bound for the disjunction "mode"`) {
			t.Errorf("%s: %v", style, err)
		}
	}
}

func TestOnlyBoundsThatMatterAreNeeded(t *testing.T) {
	t.Run("growth harms no term", func(t *testing.T) {
		p := columns(0, inf, 2, 3)
		reformtest.Choose(p, "d", term(row(4, inf, 0, 1)), term(row(5, inf, 0, 1, 1, 2)))
		wantOptimum(t, p, 7.5)
	})
	t.Run("a difference is bounded and its columns are not", func(t *testing.T) {
		p := columns(-inf, inf, 1, -1)
		p.Rows = []lp.Row{row(2, inf, 0, 1, 1, -1)}
		reformtest.Choose(p, "d", term(row(0, 1, 0, 1, 1, -1)), term(row(3, 4, 0, 1, 1, -1)))
		wantOptimum(t, p, 3)
	})
	t.Run("only an LP finds the bounds", func(t *testing.T) {
		p := columns(-inf, inf, -1, -0.5)
		p.Rows = []lp.Row{row(-4, 4, 0, 1, 1, 1), row(-4, 4, 0, 1, 1, -1)}
		reformtest.Choose(p, "d", term(row(-inf, 1, 0, 1)), term(row(2, inf, 1, 1)))
		wantOptimum(t, p, -3)
	})
	t.Run("the term that wants the bound is empty", func(t *testing.T) {
		p := columns(-inf, inf, 1, 0)
		reformtest.Choose(p, "d", term(row(2, inf, 0, 1)), term(row(1, inf, 0, 1, 1, -1), row(1, inf, 0, -1, 1, 1)))
		wantOptimum(t, p, 2)
	})
}

func TestAnInfeasibleProgramStaysSo(t *testing.T) {
	p := columns(0, 5, 1)
	reformtest.Choose(p, "d", term(row(6, inf, 0, 1)), term(row(-inf, -1, 0, 1)))
	wantOptimum(t, p, inf)
}

func TestOneColumnTakesNoCopies(t *testing.T) {
	p := columns(0, 6, 1, 1)
	p.Rows = []lp.Row{row(1, inf, 0, 1), row(1, inf, 1, 1, 0, -0.1)}
	reformtest.Choose(p, "a", term(row(-inf, 1.5, 0, 1)), term(row(2, inf, 0, 1)))
	reformtest.Choose(p, "b", term(row(0, 0, 1, 1)), term(row(1.5, 1.5, 1, 1)), term(row(4, 4, 1, 1)))
	for _, style := range styles {
		if flat := flatten(t, p, style); len(flat.Cost) != len(p.Cost) {
			t.Errorf("%s: %d columns became %d", style, len(p.Cost), len(flat.Cost))
		}
	}
	wantOptimum(t, p, 2.5)
}

func TestAFlatProgramGetsTheBoundsThatItsCertainRowsImply(t *testing.T) {
	p := columns(0, inf, 1, 1, 1)
	p.Upper[0], p.Rows = 1, []lp.Row{row(-inf, 0, 1, 1, 0, -3), row(-inf, 2, 2, 1)}
	p.Effects = []model.Effect{{Row: 1, Column: model.NoColumn}}
	if flat := flatten(t, p, reform.Auto); !slices.Equal(flat.Upper, []float64{1, 3, inf}) || p.Upper[1] != inf {
		t.Errorf("the upper bounds are %v, and the program's own %v", flat.Upper, p.Upper)
	}
}

func TestAPartThatATermRepeatsIsApproximatedOnce(t *testing.T) {
	p := columns(0, 9, -1, 1)
	var near program.Term
	for _, centre := range []reformtest.Parabola{1, 1, 2} {
		square := p.AddColumn("square", 0, inf)
		near.Rows = append(near.Rows, row(-inf, float64(len(near.Rows)), float64(square), 1, 1, -1))
		near.Private, near.Curves = append(near.Private, square), append(near.Curves, convex.Curve{Index: []int32{0, square}, Set: centre})
	}
	reformtest.Choose(p, "d", near, term(row(-inf, 1, 0, 1)))
	if flat := flatten(t, p, reform.Hull); len(flat.Curves) != 2 {
		t.Errorf("%d curves are left", len(flat.Curves))
	}
	wantOptimum(t, p, -1.25)
}
