package convex_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/model"
)

func accepted() []string {
	return []string{
		"x^2", "(x - y + 1)^4", "p^3", "-n^3", "x^1.5", "-p^0.3", "-sqrt(x)", "p^-2", "x^-0.5", "1/b", "-1/(n - 1)", "2^x", "0.5^(x + y)",
		"x^2 + x*y + y^2", "(x - y)*(x - y)", "x^2 - 2*x*y + y^2", "(x + 1)*(2*x - 3)", "2*x^2 + 2*y^2 - (x - y)^2", "x*y - y*x",
		"1e4*x^2 + x*y + 1e-4*y^2", "x*x*x*x", "exp(x - y)", "-log(x + y)", "b*log(b)", "abs(x - 1)", "max(x, y^2, 1)", "-min(x, log(p))",
		"norm(x, y - 1)", "pnorm(1, x, y)", "pnorm(3, x, y, 2)", "pnorm(1.5, x, y, z, a, b)", "norm(x, y, z, a - 1, 3)", "norm(x^2, exp(y))",
		"sqrt(x^2 + 4*y^2 + 1)", "sqrt(x^2 + 2*x + 2)", "sqrt(x^2 + x*y + y^2)", "(x^2 + y^2)^0.75", "x^2/b", "(x^2 + (y - 1)^2 + 3)/(p + 1)",
		"-x^2/(n - 1)", "x^2/sqrt(b)", "a/(4 - a)", "abs(x)^2", "exp(x^2)", "max(0, x)^2", "min(0, x)^2", "-log(min(p, q))", "1/sqrt(b)",
		"log(exp(x) + 2*exp(y) + 1)", "-sqrt(9 - a^2)", "-abs(p)", "abs(-exp(x))", "(x + y + z + a + b + p)^2", "(a^2 + a*b + b^2)^2",
	}
}

func TestWhatCannotBeShownConvexIsRefusedByName(t *testing.T) {
	for constraint, term := range map[string]string{
		"x^2 >= 1": "x^2", "x^2 + y = 1": "x^2", "y + x*z <= 1": "x*z", "x^2 + 3*x*y + y^2 <= 1": "x*y", "x^2 + 1e-9*x*y <= 1": "x*y",
		"x^2 - y^2 <= 1": "y^2", "x^3 <= 1": "x^3", "1/a <= 1": "1/a", "log(p) <= 1": "log(p)", "sqrt(p) + x^2 <= 1": "sqrt(p)",
		"x*y*z <= 1": "x*y*z", "x/b <= 1": "x/b", "x^2/a <= 1": "x^2/a", "(x^2 - 1)^2 <= 1": "(x^2 - 1)^2", "exp(-x^2) <= 1": "exp(-x^2)",
		"abs(x^2 - 1) <= 1": "abs(x^2 - 1)", "min(x, y) <= 1": "min(x, y)", "max(x, sqrt(p)) <= 1": "sqrt(p)", "p^q <= 1": "p^q",
		"sqrt(x^2 - 1) <= 1": "sqrt(x^2 - 1)", "(-2)^x <= 1": "(-2)^x", "log(x^2 + 1) >= 1": "x^2", "norm(x, log(b)) <= 1": "norm(x, log(b))",
		"(x^2 - 1)^1.5 <= 1": "(x^2 - 1)^1.5", "x*exp(x) <= 1": "x*exp(x)", "(x^2 + y^2)^0.4 <= 1": "(x^2 + y^2)^0.4",
	} {
		_, _, err := build(t, "x", fmt.Sprintf("%q", constraint))
		refusal, found := errors.AsType[*model.InputError](err)
		if !found || refusal.File != "m.yaml" || refusal.Line != 5 || !strings.Contains(refusal.Message, term) {
			t.Errorf("%s: got %v, want a refusal of %s", constraint, err, term)
		}
	}
}

func TestAParameterMaySwitchATermOffOrTurnItOver(t *testing.T) {
	column := model.Expression{Operator: model.OpColumn}
	f := &model.Function{Expression: model.Expression{Operator: model.OpProduct, Operands: []model.Expression{
		{Operator: model.OpParameter}, {Operator: model.OpLog, Operands: []model.Expression{column}},
	}}}
	lift := func(parameter float64) (convex.Lifting, error) {
		return convex.LiftRow(f, lp.Row{Lower: math.Inf(-1), Upper: 1}, convex.Space{
			Position: []int32{0}, Lower: []float64{-1}, Upper: []float64{math.E}, Names: []string{"flow"}, Parameters: []float64{parameter},
		})
	}
	if off := must(lift(0)); len(off.Rows) != 1 || len(off.Curves)+len(off.Names) != 0 {
		t.Errorf("a term times 0 leaves %+v", off)
	}
	if on := must(lift(-2)); len(on.Rows) != 2 || len(on.Curves) != 1 || !near(on.Lower[0], -2, 1e-12) {
		t.Errorf("a convex term and its domain give %+v", on)
	}
	if _, err := lift(2); err == nil || !strings.Contains(err.Error(), `"log(flow)"`) {
		t.Errorf("a concave term gives %v", err)
	}
}

func TestPolyhedralTermsNeedNoCurves(t *testing.T) {
	_, lifted, err := build(t, "abs(a) + max(a, b, 1) - min(a, 2*b) + pnorm(1, a, x)", "")
	if err != nil || len(lifted.Curves) > 0 || lifted.Lower[8] != 0 || lifted.Upper[8] != 3 {
		t.Errorf("got %+v, %v", lifted, err)
	}
}

// point draws columns within their bounds.
func point(random *rand.Rand, p *model.Problem) []float64 {
	v := make([]float64, len(p.Columns))
	for j, c := range p.Columns {
		lower, upper := max(c.Lower, -2), min(c.Upper, 3)
		v[j] = lower + (upper-lower)*random.Float64()
	}
	return v
}

func randomExpression(random *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"x", "p", "n", "a", "b", "b", "2", "(x - a)", "(1 - p)"}[random.IntN(9)]
	}
	patterns := []string{
		"(# + #)", "(# - #)", "(-#)", "(#*#)", "(#/#)", "(#^2)", "(#^2)", "(#^3)", "(#^1.5)", "(#^0.7)", "(#^-1)", "(#^-2)", "(#^-0.5)", "(0.5^#)",
		"exp(#)", "log(#)", "sqrt(#)", "abs(#)", "max(#, #)", "min(#, #)", "norm(#, #)", "pnorm(3, #, #)",
	}
	pattern := patterns[random.IntN(len(patterns))]
	for strings.Contains(pattern, "#") {
		pattern = strings.Replace(pattern, "#", randomExpression(random, random.IntN(depth)), 1)
	}
	return pattern
}

func expressions(random *rand.Rand, count int) []string {
	list := accepted()
	for range count {
		list = append(list, randomExpression(random, 4))
	}
	return list
}

func TestWhateverIsAcceptedIsConvexAndKeepsItsValue(t *testing.T) {
	random, passed := rand.New(rand.NewPCG(1, 2)), 0
	for k, expression := range expressions(random, 1200) {
		problem, lifted, err := build(t, expression, "")
		if err != nil {
			if k < len(accepted()) {
				t.Errorf("%s: %v", expression, err)
			}
			continue
		}
		passed++
		solved := false
		for range 20 {
			u, v, middle := point(random, problem), point(random, problem), make([]float64, len(problem.Columns))
			for j := range middle {
				middle[j] = (u[j] + v[j]) / 2
			}
			atU, atV, between := cost(t, problem, u), cost(t, problem, v), cost(t, problem, middle)
			if chord := (atU + atV) / 2; math.Abs(chord) < 1e9 && !(between <= chord+1e-9*(1+math.Abs(chord))) {
				t.Fatalf("%s is %g between %g and %g", expression, between, atU, atV)
			}
			if !solved && math.Abs(atU) < 1e5 {
				solved = true
				if r, _, err := relax(t, lifted, u); err != nil || !near(r.Value, atU, 2e-6) {
					t.Errorf("%s at %v is %g, but lifted %g, %v", expression, u, atU, r.Value, err)
				}
			}
		}
	}
	if passed < 400 {
		t.Errorf("only %d expressions are accepted", passed)
	}
}

// A for_all constraint's cut is the gradient of the whole expression.
func TestGradientsMatchFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for k, expression := range expressions(random, 400) {
		problem, lifted, err := build(t, "x", forAll("t: [1, 2]", "", expression+" + t <= -1000"))
		if err != nil {
			if k < len(accepted()) {
				t.Errorf("%s: %v", expression, err)
			}
			continue
		}
		written := must(read(t, expression, ""))
		for range 3 {
			v := point(random, problem)
			if !(math.Abs(cost(t, written, v)) < 50) {
				continue
			}
			cut, _, err := lifted.Curves[0].Separate(t.Context(), v)
			if err != nil || !near(cut.Activity(v)-cut.Upper, violation(t, problem, v), 0.1) {
				t.Fatalf("%s at %v: cut %v, %v", expression, v, cut, err)
			}
			for i, j := range cut.Index {
				const step = 1e-6
				v[j] += step
				above := cost(t, written, v)
				v[j] -= 2 * step
				difference := (above - cost(t, written, v)) / (2 * step)
				if v[j] += step; math.Abs(difference) < 100 && !near(cut.Value[i], difference, 1e-5) {
					t.Errorf("%s at %v: slope %g in column %d, want %g", expression, v, cut.Value[i], j, difference)
				}
			}
		}
	}
}

func TestCutsAreFiniteAndRemoveTheirPointAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	sizes := []float64{0, 0, 1e-12, 1e-7, 0.01, 1, 1, 3, 40, 1e3, 1e9, 1e18}
	for _, expression := range accepted() {
		for _, constraint := range []string{fmt.Sprintf("'%s <= q'", expression), forAll("t: [1, 2]", "", "t*("+expression+") <= q")} {
			_, lifted, err := build(t, "x", constraint)
			if err != nil {
				t.Fatal(err)
			}
			for _, curve := range lifted.Curves {
				cuts := curve.Outline(lifted.Lower, lifted.Upper)
				var inside [][]float64
				for draw := range 200 {
					v := make([]float64, len(lifted.Cost))
					for j := range v {
						if v[j] = sizes[random.IntN(len(sizes))] * random.NormFloat64(); draw%2 == 0 {
							v[j] = min(max(v[j], lifted.Lower[j]), lifted.Upper[j])
						}
					}
					cut, excess, err := curve.Separate(t.Context(), v)
					switch {
					case err != nil || math.IsNaN(excess):
						t.Fatalf("%s at %v: excess %g, %v", constraint, v, excess, err)
					case excess == 0:
						inside = append(inside, v)
					case excess <= 2e-8:
					case !finite(cut) || !(cut.Activity(v) > cut.Upper):
						t.Fatalf("%s at %v: excess %g, and the cut %v", constraint, v, excess, cut)
					case !isMargin(cut):
						cuts = append(cuts, cut)
					}
				}
				checkValid(t, constraint, cuts, inside)
			}
		}
	}
}

// isMargin recognises the cuts that keep tolerance.Pole away from a pole.
func isMargin(cut lp.Row) bool {
	return len(cut.Value) == 1 || cut.Upper == 0 && slices.Min(cut.Value) <= -1e6*math.Abs(slices.Max(cut.Value))
}

func checkValid(t *testing.T, name string, cuts []lp.Row, inside [][]float64) {
	for _, cut := range cuts {
		for _, v := range inside {
			slack := 1e-12 * math.Abs(cut.Upper)
			for k, j := range cut.Index {
				slack += math.Abs(cut.Value[k]) * (1e-6 + 1e-12*math.Abs(v[j]))
			}
			if cut.Activity(v) > cut.Upper+slack {
				t.Errorf("%s: the cut %v removes %v", name, cut, v)
				return
			}
		}
	}
}
