package convex_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/model"
)

type minimum struct {
	objective, constraints string
	want                   float64
}

func checkMinima(t *testing.T, minima []minimum) {
	for _, m := range minima {
		problem, lifted, err := build(t, m.objective, m.constraints)
		if err != nil {
			t.Errorf("%v: %v", m, err)
			continue
		}
		r, solves, err := relax(t, lifted, nil)
		if err != nil || !near(r.Value, m.want, 2e-6) || solves > 60 {
			t.Errorf("%v: got %.10g after %d solves, %v", m, r.Value, solves, err)
		} else if r.Status == lp.Optimal {
			if missed := violation(t, problem, r.X); missed > 1e-6*max(1, m.want*m.want) && !math.IsInf(missed, 1) || !r.Inside {
				t.Errorf("%v: the solution misses by %g", m, missed)
			}
		}
	}
}

func TestLiftedProgramsReachKnownMinima(t *testing.T) {
	infinite := math.Inf(1)
	checkMinima(t, []minimum{
		{"(x - 3)^2 + (y + 1e4)^2 + 1", "", 1},
		{"x^2 + x*y + y^2 - 3*x", "", -3},
		{"x^4 - 4*x", "", -3},
		{"1e-6*x^2 - x", "", -250000},
		{"1e6*x^2 - 2e3*x", "", -1},
		{"exp(x) - 1e6*x", "", 1e6 * (1 - math.Log(1e6))},
		{"exp(x) + exp(-x)", "", 2},
		{"exp(x)", "x >= 20", math.Exp(20)},
		{"exp(x^2) + y", "y >= -x, x >= 1", math.E - 1},
		{"x - log(x)", "", 1},
		{"1e5*p - log(p)", "", 1 + math.Log(1e5)},
		{"p - 1e4*log(p)", "", 1e4 * (1 - math.Log(1e4))},
		{"x - 2*sqrt(x)", "", -1},
		{"x^1.5 + x", "", 0},
		{"p + 4/p", "", 4},
		{"p*log(p)", "", -1 / math.E},
		{"p*log(p)", "p <= 0", 0},
		{"-sqrt(p)", "p <= 0", 0},
		{"100 - 100*sqrt(x)", "x + p <= 0", 100},
		{"x^2/p - x", "p <= 0", 0},
		{"x^2/p + p", "x >= 3", 6},
		{"-x", "x^2/p <= 5, p <= 0", 0},
		{"x + y", "x^2 + y^2 <= 2", -2},
		{"x + y", "1e6*x^2 + 1e6*y^2 <= 2", -2e-3},
		{"x + y", "x^2 + y^2 <= 2e8", -2e4},
		{"x + y + z", "'norm(x, y, z) <= 1'", -math.Sqrt(3)},
		{"x + y + z + a - p", "'norm(x, y, z, a, p) <= 1'", -math.Sqrt(5)},
		{"x + y + z + a", "'pnorm(3, x, y, z, a) <= 1'", -math.Pow(4, 2.0/3)},
		{"x + y + z + a", "'pnorm(1.01, x, y, z, a) <= 1'", -math.Pow(4, 1-1/1.01)},
		{"x + y + z + a", "'pnorm(200, x, y, z, a) <= 1'", -math.Pow(4, 1-1/200.0)},
		{"norm(x - 1, y, z, a + 1) + 2", "", 2},
		{"log(exp(x) + exp(y))", "x + y >= 2", 1 + math.Ln2},
		{"-log(min(p, q))", "p + 2*q <= 6", -math.Ln2},
		{"max(0, x)^2 - x", "", -0.25},
		{"x", "x^2 + y^2 <= 1, x + y >= 2", infinite},
		{"x", "log(x) >= -50, x <= 0", infinite},
		{"-log(p)", "p <= 0", infinite},
		{"1/p", "p <= 0", infinite},
		{"-log(n)", "", infinite},
		{"x^2/p", "p <= 0, x >= 1", infinite},
		{"-sqrt(x)", "x <= -1", infinite},
		{"x^2 - y", "", -infinite},
		{"x", "exp(x) <= y", -infinite},
		{"norm(x, y) - 2*x", "", -infinite},
		{"-log(p)", "", -infinite},
		{"-sqrt(p)", "", -infinite},
		{"-x", "x^2 <= y", -infinite},
		{"-y", "y <= 3*log(1 + p), x^2 <= 1", -infinite},
		{"-log(p)", "x^2 + y^2 <= 1, x + y >= 1.5", infinite},
		{"-x", "x^2 <= y, y <= 1e5*x", -1e5},
		{"1e-6*p - log(p)", "", 1 - math.Log(1e6)},
		{"z", "'norm(x, y) - 0.6*x - 0.8*y <= z'", 0},
	})
}

// indices spells u1 to un, each in one range, and the sum of a pattern over them.
func indices(n int, side, pattern, separator string) (string, string) {
	var names, terms []string
	for i := 1; i <= n; i++ {
		names = append(names, fmt.Sprintf("u%d: %s", i, side))
		terms = append(terms, strings.ReplaceAll(pattern, "#", fmt.Sprint(i)))
	}
	return strings.Join(names, ", "), strings.Join(terms, separator)
}

func TestSemiInfiniteProgramsReachKnownMinima(t *testing.T) {
	const unit, square = "t: [0, 1]", "s: [-1, 1], t: [-1, 1]"
	many, sum := indices(30, "[-1, 1]", "u#", " + ")
	_, list := indices(30, "", "u#", ", ")
	_, weighted := indices(30, "", "#*u#", " + ")
	_, waves := indices(30, "", "sin(4*u# + #)", " + ")
	few, ramp := indices(8, "[-1, 1]", "#*u#", " + ")
	_, short := indices(8, "", "u#", ", ")
	_, cross := indices(8, "", "abs(u#)", " + ")
	checkMinima(t, []minimum{
		{"x", forAll(unit, "", "x >= t*(1 - t)"), 0.25},
		{"x + y/2", forAll(unit, "", "x + y*t >= sqrt(t)"), math.Sqrt(0.5)},
		{"x", forAll(unit, "", "x*sqrt(t) >= 3*sqrt(t)"), 3},
		{"x", forAll(unit, "", "x >= sqrt(t) - 100*t"), 1.0 / 400},
		{"x + y/2 + z/3", forAll(unit, "", "x + y*t + z*t^2 >= 2 + 8*t*(1.4 - t)"), 2 + 5.6 - 8.0/3},
		{"x", forAll("t: [0, 7]", "", "x >= sin(t)^2 + cos(t)^2"), 1},
		{"z", forAll(unit, "", "abs(x + y*t - t^2) <= z"), 0.125},
		{"x + y", forAll("t: [0, 7]", "", "x*cos(t) + y*sin(t) <= 1"), -math.Sqrt2},
		{"x", forAll(unit, "", "x >= t + 2*exp(-1e12*(t - 0.3137)^2)"), 2.3137},
		{"x", forAll(square, "", "x >= max(0, 1 - 1e6*norm(s - 0.123, t + 0.77))"), 1},
		{"x", forAll(square, "", "x >= 1 - (s - 2*t)^2"), 1},
		{"x", forAll(square, "", "x >= sin(3*s + t)"), 1},
		{"x", forAll(square, "s + t <= 1", "x >= s*t + s + t"), 1.25},
		{"x", forAll(square, "s + t = 0.5", "x >= s*t"), 1.0 / 16},
		{"x", forAll(square, "'norm(s, t) <= 1'", "x >= s^2 + t^2"), 1},
		{"x", forAll(square, "'norm(s, t) <= 1'", "x >= s*t"), 0.5},
		{"x", forAll(square, "'norm(s, t) <= 1'", "x >= s + sqrt(1 - s^2 - t^2)"), math.Sqrt2},
		{"x", forAll(square, "'norm(s, t) <= 1.2'", "x >= 10*s + t"), 10 + math.Sqrt(0.44)},
		{"x", forAll(square, "s^2 + s*t + t^2 <= 1", "x >= s + t"), 2 / math.Sqrt(3)},
		{"x", forAll(square, "s^2 + s*t + t^2 <= 0.91", "x >= 100*s + t"), 99.9},
		{"x", forAll(square, "'norm(s - 0.5, t) <= 0'", "x >= s"), 0.5},
		{"x", forAll(square, "t <= sqrt(s)", "x >= t - s"), 0.25},
		{"x", forAll(many, "", "x >= "+weighted), 465},
		{"x", forAll(many, sum+" <= -25", "x >= "+weighted), -465 + 2*30 + 2*29 + 28},
		{"x", forAll(many, "'norm("+list+") <= 1'", "x >= "+weighted), math.Sqrt(9455)},
		{"x", forAll(many, "'norm("+list+") <= 2'", "x >= 100*u1 + "+sum), 101 + math.Sqrt(3*29)},
		{"x", forAll(many, "'norm("+list+") <= 2', u1 + u2 <= 0", "x >= "+sum), 2 * math.Sqrt(28)},
		{"x", forAll(many, "'norm("+list+", u1 - u2) <= 2'", "x >= 100*u1 + 100*u2 + "+sum), 202 + math.Sqrt(2*28)},
		{"x", forAll(many, "", "x >= "+waves), 30},
		{"x", forAll(few, cross+" <= 2.5", "x >= "+ramp), 18},
		{"x", forAll(few, "'pnorm(3, "+short+") <= 1'", "x >= "+ramp), math.Pow(84.049534067, 2.0/3)},
		{"z", forAll(square, "", "(x - s)^2 + (y - t - 1)^2 <= z"), 2},
		{"z", forAll(square, "'norm(s, t) <= 1'", "norm(x - s, y - t) <= z"), 1},
		{"-x", forAll(unit, "", "(t - t^2)*exp(x) <= 1"), -math.Log(4)},
		{"-x", forAll(square, "t <= s", "(s - t)*x^2 <= 8"), -2},
		{"-x - y", forAll("t: [-2, 2]", "", "x^2 + t*x*y + y^2 <= 4"), -2},
		{"-b", forAll("t: [1, 3]", "", "b^t <= 8"), -2},
		{"x", forAll(unit, "", "log(x - t) >= 0"), 2},
		{"x", forAll(unit, "", "sqrt(x - t) + p >= 0"), 1},
		{"x + y", forAll(unit, "", "x*t + y = 2*t + 1"), 3},
		{"p", forAll(unit, "t >= 2", "p >= 1 + t"), 0},
		{"p", forAll(square, "'norm(s, t) <= 0.5', s + t >= 1", "p >= 1 + t"), 0},
		{"p", forAll("t: [1, 1]", "", "p >= exp(t)"), math.E},
		{"x", forAll(unit, "", "x*t >= 1"), math.Inf(1)},
		{"x", forAll(unit, "", "t <= 0.5"), math.Inf(1)},
		{"-x", forAll(unit, "", "x*t >= -1"), math.Inf(-1)},
		{"x", forAll(unit, "", "x >= 1e9*sin(3*t)"), 1e9},
	})
}

func TestASemiInfiniteConstraintMustBeConvexAtEveryIndex(t *testing.T) {
	for constraint, want := range map[string]string{
		forAll("t: [-1, 3]", "", "t*x^2 <= 1"):                           "x^2",
		forAll("t: [0, 1]", "", "((t - 0.3)^2 - 1e-8)*exp(x) <= 1"):      "at t = 0.",
		forAll("t: [0, 2.01]", "", "x^2 + t*x*y + y^2 <= 1"):             "eigenvalue",
		forAll("t: [0, 1]", "", "t*x^2 = 1"):                             "x^2",
		forAll("t: [0.5, 2]", "", "b^t <= 1"):                            "b^t",
		forAll("t: [-1, 3]", "", "x >= sqrt(t)"):                         "sqrt(t)",
		forAll("t: [0, 1]", "", "x >= 1/t"):                              "1/t",
		forAll("s: [-1, 1], t: [-1, 1]", "s^2 + t^2 >= 1", "x >= s + t"): "nonconvex",
	} {
		_, _, err := build(t, "x", constraint)
		if _, found := errors.AsType[*model.InputError](err); !found || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want a refusal with %q", constraint, err, want)
		}
	}
}

func TestASearchWithoutProofIsAnErrorAndHeedsItsContext(t *testing.T) {
	_, lifted, err := build(t, "x", forAll("t: [0, 1e6]", "", "x >= sin(t)^2 + cos(t)^2"))
	if err != nil {
		t.Fatal(err)
	}
	v := make([]float64, len(lifted.Cost))
	v[0] = 1
	if _, _, err := lifted.Curves[0].Separate(t.Context(), v); !errors.Is(err, lp.ErrNumerical) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := lifted.Curves[0].Separate(ctx, v); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSolutionsMeetRandomConstraintsAsWritten(t *testing.T) {
	random, list := rand.New(rand.NewPCG(9, 10)), accepted()
	const box = "-5 <= x <= 5, -5 <= y <= 5, -5 <= z <= 5, p <= 5, q <= 5, n >= -5"
	term := func() string {
		return fmt.Sprintf("%g*(%s)", math.Pow10(random.IntN(4)-2), list[random.IntN(len(list))])
	}
	for range 400 {
		objective := fmt.Sprintf("%s + %d*x + %d*y + %d*p - b", term(), random.IntN(9)-4, random.IntN(9)-4, random.IntN(9)-4)
		constraint := fmt.Sprintf("'%s + %s + %s <= %d + q'", term(), term(), term(), random.IntN(20))
		if random.IntN(4) == 0 {
			constraint = forAll("t: [0, 1]", "", fmt.Sprintf("t*%s + (1 - t)^2*%s <= 5 + y*sin(4*t) + q", term(), term()))
		}
		problem, lifted, err := build(t, objective, constraint+", "+box)
		if err != nil {
			t.Fatal(objective, constraint, err)
		}
		r, _, err := relax(t, lifted, nil)
		if err != nil {
			t.Errorf("%s, %s: %v", objective, constraint, err)
		} else if r.Status == lp.Optimal {
			// An LP may leave an argument a rounding error beyond its domain, where there is no value.
			if missed, paid := violation(t, problem, r.X), cost(t, problem, r.X); missed > 1e-6 || paid > r.Value+1e-5 {
				t.Errorf("%s, %s: misses by %g, and costs %g for %g", objective, constraint, missed, paid, r.Value)
			}
		}
	}
}
