package reform_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/reform"
	"github.com/sunder-opt/sunder/internal/reform/reformtest"
	"github.com/sunder-opt/sunder/pkg/model"
)

func normalForm(t *testing.T, p *program.Program) *program.Program {
	t.Helper()
	flat, err := reform.NormalForm(t.Context(), reformtest.Backend(t), p)
	if err != nil {
		t.Fatal(err)
	}
	return flat
}

func TestTheNormalFormNeedsNoIntegersAtCorners(t *testing.T) {
	inside := []float64{0.3, 0.6}
	for seed := range uint64(60) {
		p := reformtest.Random(seed, seed%3 == 1)
		flat, want := normalForm(t, p), reformtest.Enumerate(t, p, append(corners, inside)...)
		got := append(reformtest.Solve(t, flat, false, corners...), reformtest.Solve(t, flat, true, inside)...)
		if !reformtest.Same(got, want) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestTheRelaxationsAreOrdered(t *testing.T) {
	points := [][]float64{{0, 1}, {0.3, 0.6}}
	for seed := range uint64(40) {
		p, ctx, backend := reformtest.Random(seed, false), t.Context(), reformtest.Backend(t)
		bound := func(flat *program.Program, err error) []float64 {
			if err != nil {
				t.Fatal(err)
			}
			return reformtest.Solve(t, flat, false, points...)
		}
		free, hull := bound(reform.Flatten(ctx, backend, p, reform.BigMFree)), bound(reform.Flatten(ctx, backend, p, reform.Hull))
		splits, optimum := reform.Splits(p), reformtest.Enumerate(t, p, points...)
		hierarchy := [][]float64{free, bound(reform.Flatten(ctx, backend, p, reform.BigM)), hull}
		for level := range splits {
			hierarchy = append(hierarchy, bound(reform.Regular(ctx, backend, p, [][]int32{slices.Concat(splits[:level+1]...)})))
		}
		conjunctive, full := bound(reform.Regular(ctx, backend, p, splits)), hierarchy[len(hierarchy)-1]
		for _, chain := range [][][]float64{
			append(hierarchy, optimum), {hull, conjunctive, full}, {free, bound(reform.ByTerms(ctx, backend, p)), conjunctive},
		} {
			for k := 1; k < len(chain); k++ {
				if !slices.EqualFunc(chain[k-1], chain[k], reformtest.AtMost) {
					t.Errorf("seed %d: place %d is out of order in %v", seed, k, chain)
				}
			}
		}
	}
}

func semicontinuous(p *program.Program, j, least float64, given ...float64) []int32 {
	return reformtest.Choose(p, p.Names[int(j)], term(row(-inf, 0, j, 1)), term(row(least, inf, append(given, j, 1)...)))
}

func TestIndependentPartsHaveTheirOwnNormalForms(t *testing.T) {
	p := columns(0, 9, slices.Repeat([]float64{1, 3}, 20)...)
	for j := 0.0; j < 40; j += 2 {
		p.Rows = append(p.Rows, row(1, inf, j, 1, j+1, 1))
		semicontinuous(p, j, 2)
	}
	if size, err := reform.NormalFormSize(t.Context(), p); err != nil || size.Terms != 40 {
		t.Errorf("the size is %v, %v", size, err)
	}
	if got := reformtest.Solve(t, normalForm(t, p), false, nil); !reformtest.Same(got, []float64{40}) {
		t.Errorf("got %v", got)
	}

	all := lp.Row{Lower: 1, Upper: inf}
	for j := range int32(40) {
		all.Index, all.Value = append(all.Index, j), append(all.Value, 1)
	}
	p.Rows = append(p.Rows, all)
	_, err := reform.NormalForm(t.Context(), reformtest.Backend(t), p)
	var refusal *model.InputError
	if !errors.As(err, &refusal) || !strings.Contains(err.Error(), "up to 1048576 terms") {
		t.Errorf("once they are joined: %v", err)
	}
}

func TestTheNormalFormDoesWithoutBoundsWhereRaysCost(t *testing.T) {
	p := columns(0, inf, 1, 3)
	p.Rows = []lp.Row{row(1, inf, 0, 1, 1, 1)}
	semicontinuous(p, 0, 2)
	if got := reformtest.Solve(t, normalForm(t, p), false, nil); !reformtest.Same(got, []float64{2}) {
		t.Errorf("got %v", got)
	}
	p.Cost[0] = -1
	if _, err := reform.NormalForm(t.Context(), reformtest.Backend(t), p); err == nil || !strings.Contains(err.Error(), `"a"`) {
		t.Errorf("with a falling ray: %v", err)
	}
}

// Half of these sets break a condition of Proposition 1, and must then get the full hull.
func TestTheInflowSetHasItsCompactHull(t *testing.T) {
	compact := 0
	for seed := range uint64(48) {
		r := rand.New(rand.NewPCG(seed, 3))
		whole := func(from, to int) float64 { return float64(from + r.IntN(to-from+1)) }
		p := columns(0, []float64{inf, 12}[seed%2], make([]float64, 6)...)
		p.Given, p.Upper[0], p.Upper[1] = 2, 1, 1
		demand, slope, flaw := whole(2, 5), -2.0, seed/2%12
		p.Rows = []lp.Row{row(demand, inf, 2, 1, 3, 1), row(-inf, 0, 2, 1, 4, -1), row(0, inf, 3, -2, 5, 2)}
		copy(p.Cost[2:], []float64{whole(-1, 4), whole(-1, 4), whole(1, 4), whole(1, 4)})
		if flaw == 0 {
			slope = -7
		}
		semicontinuous(p, 2, 0, 0, slope)
		semicontinuous(p, 3, whole(1, 6))
		on := semicontinuous(p, 4, whole(1, 9))[1]
		semicontinuous(p, 5, whole(1, 9))
		switch flaw {
		case 1:
			p.Cost[on] = 5
		case 2:
			p.Upper[2] = demand - 1
		case 3:
			p.Rows = append(p.Rows, row(-inf, 1, 2, 1, 3, -1))
		case 4:
			p.Rows[0].Value[1] = 2
		case 5:
			p.Logic = []model.Proposition{{Connective: model.Iff, Operands: []model.Proposition{{Column: int(on)}, {Column: int(on) + 2}}}}
		}
		flat := normalForm(t, p)
		if len(flat.Cost) <= len(p.Cost)+2 {
			compact++
		}
		if got, want := reformtest.Solve(t, flat, false, corners...), reformtest.Enumerate(t, p, corners...); !reformtest.Same(got, want) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
	if compact < 24 {
		t.Errorf("only %d sets have the compact form", compact)
	}
}

func TestWithoutBoundsAFormIsExactOrRefused(t *testing.T) {
	exact := 0
	for seed := range uint64(60) {
		p, r := reformtest.Random(seed, seed%4 == 1), rand.New(rand.NewPCG(seed, 5))
		for j := 3; j < 6; j++ {
			if r.IntN(3) == 0 {
				p.Upper[j] = inf
			} else if r.IntN(4) == 0 {
				p.Lower[j] = -inf
			}
		}
		p.Disjunctions = p.Disjunctions[seed%2:]
		p.Logic = nil
		want := reformtest.Enumerate(t, p, corners[1:3]...)
		check := func(name string, whole bool, flat *program.Program, err error) {
			if _, refused := errors.AsType[*model.InputError](err); refused {
				return
			} else if err != nil {
				t.Fatal(err)
			}
			if got := reformtest.Solve(t, flat, whole, corners[1:3]...); !reformtest.Same(got, want) {
				t.Errorf("seed %d, %s: got %v, want %v", seed, name, got, want)
			}
			exact++
		}
		for _, style := range styles[:3] {
			flat, err := reform.Flatten(t.Context(), reformtest.Backend(t), p, style)
			check(string(style), true, flat, err)
		}
		flat, err := reform.NormalForm(t.Context(), reformtest.Backend(t), p)
		check("normal form", false, flat, err)
	}
	if exact < 60 {
		t.Errorf("only %d forms were not refused", exact)
	}
}
