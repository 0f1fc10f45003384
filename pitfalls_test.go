package sunder_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/pkg/model"
)

// twoStage reads a core in LP format. The columns whose names start with x are the first stage.
func twoStage(t *testing.T, text string, factors ...model.Factor) *model.Problem {
	t.Helper()
	file := filepath.Join(t.TempDir(), "core.lp")
	if err := os.WriteFile(file, []byte(text+"\nEnd\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	p, err := sunder.Read(t.Context(), file)
	if err != nil {
		t.Fatal(err)
	}
	for j := range p.Columns {
		p.Columns[j].Stage = model.Second
		if strings.HasPrefix(p.Columns[j].Name, "x") {
			p.Columns[j].Stage = model.First
		}
	}
	p.Factors = factors
	return p
}

// equallyLikely gives one number each of the values, in scenarios named A, B and so on.
func equallyLikely(target model.Target, values ...float64) model.Factor {
	var factor model.Factor
	for k, value := range values {
		factor.Outcomes = append(factor.Outcomes, model.Outcome{
			Name: string(rune('A' + k)), Probability: 1 / float64(len(values)),
			Changes: []model.Change{{Target: target, Value: value}},
		})
	}
	return factor
}

func firstRHS(values ...float64) model.Factor {
	return equallyLikely(model.Target{Field: model.RHS}, values...)
}

func wantRefusal(t *testing.T, err error, words ...string) {
	t.Helper()
	var refusal *model.InputError
	if !errors.As(err, &refusal) {
		t.Fatalf("got %v, want a refusal", err)
	}
	for _, word := range words {
		if !strings.Contains(refusal.Message, word) {
			t.Errorf("%q does not mention %q", refusal.Message, word)
		}
	}
}

func wantCost(t *testing.T, p *model.Problem, result *sunder.Result) {
	t.Helper()
	price, err := sunder.Evaluate(t.Context(), p, result.FirstStage, sunder.Options{})
	if err != nil || !price.Feasible || !near(*price.Objective, *result.Objective, 1e-8) {
		t.Errorf("the first stage does not cost its objective %v: %+v, %v", *result.Objective, price, err)
	}
}

func forEveryWay(t *testing.T, check func(t *testing.T, options sunder.Options)) {
	t.Helper()
	ways := configurations()
	ways["extensive"] = sunder.Options{Method: sunder.MethodExtensive}
	for name, options := range ways {
		t.Run(name, func(t *testing.T) { check(t, options) })
	}
}

func TestAwkwardProblemsReachTheirOptima(t *testing.T) {
	for name, c := range map[string]struct {
		core    string
		factor  model.Factor
		optimum float64
	}{
		// y1 = d − x − y2 − y3, so y2 falls to −4 and y3 rises to 2: the recourse costs mean(d) − x − 6.
		"free, negative and bounded recourse": {`Minimize
			0.5 x + y1 + 2 y2 + 0 y3
			Subject To
			d: x + y1 + y2 + y3 = 0
			Bounds
			x <= 3
			y1 free
			-4 <= y2 <= -1
			y3 <= 2`, firstRHS(1, 5), -4.5},
		"a first stage that only feasibility cuts bound": {`Minimize
			- x + y
			Subject To
			d: x + y <= 0`, firstRHS(7, 4, 9), -4},
		"an integer first stage that only optimality cuts bound": {`Minimize
			- x + 3 y
			Subject To
			d: x - y <= 0
			Generals
			x`, firstRHS(2.5, 6.5), -2.25},
		"a maximum with a constant": {`Maximize
			- x + 3 y + 100
			Subject To
			d: y <= 0
			s: y - x <= 0
			Generals
			x`, firstRHS(2.5, 6.5), 106.75},
		"a negative maximum": {`Maximize
			- x - 3 y - 10
			Subject To
			d: x + y >= 0`, firstRHS(2, 6), -16},
		"an optimum of zero": {`Minimize
			x + 3 y - 6
			Subject To
			d: x + y >= 0`, firstRHS(2, 6), 0},
		"a coefficient that the core lacks": {`Minimize
			x + 4 y
			Subject To
			d: y >= 6
			Bounds
			x <= 10`, equallyLikely(model.Target{Field: model.Coefficient}, 1, 2), 6},
		"slopes over twelve orders of magnitude": {`Minimize
			x1 + 0.000001 x2 + 1000000 y
			Subject To
			d: 1000000 x1 + 0.000001 x2 + y >= 0
			Bounds
			x1 <= 1
			x2 <= 10000000`, firstRHS(1000002, 1000004), 5},
	} {
		t.Run(name, func(t *testing.T) {
			p := twoStage(t, c.core, c.factor)
			forEveryWay(t, func(t *testing.T, options sunder.Options) {
				options.Gap = 1e-6
				result := solve(t, p, options)
				if result.Status != sunder.StatusOptimal || !near(*result.Objective, c.optimum, 2e-6) {
					t.Fatalf("got %+v, want the optimum %v", describe(result), c.optimum)
				}
				if beyond := *result.Bound - c.optimum; math.Abs(beyond) > 1e-7 && (beyond > 0) != p.Maximize {
					t.Errorf("the bound %v is beyond the optimum %v", *result.Bound, c.optimum)
				}
			})
		})
	}
}

func TestLargeCoefficientsOnIntegersBuyNoTolerance(t *testing.T) {
	const rest = "\n c1: y1 - x1 <= 0\n c2: y2 - 2 x2 <= 0\nBinary\n x1 x2"
	const most, least = "Maximize\n 10 x1 + 10 x2 + y1 + y2\nSubject To\n", "Minimize\n 5 x1 + 5 x2 + y1 + y2 + 100 s\nSubject To\n"
	for name, c := range map[string]struct {
		core    string
		optimum float64
	}{
		"a budget missed by one":        {most + "b: 1000000 x1 + 1000001 x2 <= 2000000" + rest, 12},
		"the same in the second stage":  {most + "b: 10000000 x1 + 10000001 x2 + y1 <= 20000000" + rest, 12},
		"a small side under huge terms": {least + "b: 1e7 x1 + 1e7 x2 >= 5" + rest, 5},
		"fixed charges with a big M": {
			least + "a: y1 - 1e8 x1 <= 0\n b: y1 + s >= 1\n c: y2 - 1e8 x2 <= 0\n d: y2 >= 1\nBinary\n x1 x2", 12,
		},
		"an M beyond the LP's tolerance": {
			least + "a: y1 - 1e12 x1 <= 0\n b: y1 + s >= 1\n c: y2 - 1e12 x2 <= 0\n d: y2 >= 1\nBinary\n x1 x2", 12,
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := twoStage(t, c.core)
			for way, options := range configurations() {
				if result := solve(t, p, options); result.Status != sunder.StatusOptimal || !near(*result.Objective, c.optimum, 1e-6) {
					t.Errorf("%s: got %v, want %v", way, describe(result), c.optimum)
				}
			}
		})
	}
	p := twoStage(t, most+"b: 1000000 x1 + 1000001 x2 <= 2000000"+rest)
	if got, err := sunder.Evaluate(t.Context(), p, map[string]float64{"x1": 1, "x2": 1}, sunder.Options{}); err != nil || got.Feasible {
		t.Errorf("a budget missed by one is feasible: %+v, %v", got, err)
	}
}

func describe(result *sunder.Result) map[string]any {
	summary := map[string]any{"status": result.Status, "message": result.Message, "x": result.FirstStage}
	if result.Objective != nil {
		summary["objective"] = *result.Objective
	}
	if result.Bound != nil {
		summary["bound"] = *result.Bound
	}
	return summary
}

func TestAProblemWithoutAnOptimumSaysWhy(t *testing.T) {
	const capped = "Minimize\n x + y\nSubject To\n d: x + y >= 0\nBounds\n x <= 3\n y <= 4"
	for name, c := range map[string]struct {
		core    string
		factor  model.Factor
		status  sunder.Status
		message string
	}{
		"a scenario that no first stage suits": {capped, firstRHS(2, 50, 6), sunder.StatusInfeasible, `"B"`},
		"an unbounded scenario": {
			"Minimize\n x + y\nSubject To\n d: x + y >= 1\nBounds\n x <= 3",
			equallyLikely(model.Target{Field: model.Cost, Column: 1}, 1, 2, -1), sunder.StatusUnbounded, `"C"`,
		},
		"an unbounded first stage": {
			"Minimize\n - 2 x + y\nSubject To\n d: x - y <= 0", firstRHS(1, 2), sunder.StatusUnbounded, `"x" grows`,
		},
		"a falling ray without a whole point": {
			"Minimize\n - x1 + y\nSubject To\n d: y >= 0\n odd: 2 x2 = 1\nBounds\n x2 <= 5\nGenerals\n x2",
			firstRHS(1, 2), sunder.StatusInfeasible, "first stage's own",
		},
		"an unbounded scenario beside an infeasible one": {
			"Minimize\n x - y1\nSubject To\n d: x + y2 + 0 y1 >= 0\nBounds\n x <= 3\n y2 <= 4",
			firstRHS(1, 50), sunder.StatusInfeasible, `"B"`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := twoStage(t, c.core, c.factor)
			forEveryWay(t, func(t *testing.T, options sunder.Options) {
				result := solve(t, p, options)
				named := strings.Contains(result.Message, c.message)
				if result.Status != c.status || !named || result.Objective != nil || result.Bound != nil {
					t.Errorf("got %v, want %s and a mention of %s", describe(result), c.status, c.message)
				}
			})
		})
	}
}

func TestIntegerRecourseIsNeverRelaxedInSilence(t *testing.T) {
	p := twoStage(t, "Minimize\n 3 x + 4 y\nSubject To\n d: x + 2 y >= 0\nGenerals\n y", firstRHS(1, 3))
	for _, method := range []sunder.Method{
		sunder.MethodSequential, sunder.MethodTree, sunder.MethodDisjunctive, sunder.MethodCuttingPlane,
	} {
		_, err := sunder.Solve(t.Context(), p, sunder.Options{Method: method})
		wantRefusal(t, err, `"y"`, "--method spatial", "--method extensive", "--relax")
	}
	for _, method := range []sunder.Method{sunder.MethodInteger, sunder.MethodHull, sunder.MethodLiftProject} {
		_, err := sunder.Solve(t.Context(), p, sunder.Options{Method: method})
		wantRefusal(t, err, `"x"`, "--method spatial")
	}
	for _, method := range []sunder.Method{sunder.MethodAuto, sunder.MethodSpatial, sunder.MethodDual, sunder.MethodExtensive} {
		exact := solve(t, p, sunder.Options{Method: method})
		if !near(*exact.Objective, 5, 1e-4) {
			t.Errorf("%s gives %v, want 5", method, *exact.Objective)
		}
		wantCost(t, p, exact)
	}
	relaxed := solve(t, p, sunder.Options{Relax: true})
	if !near(*relaxed.Objective, 4, 1e-6) || len(relaxed.Warnings) == 0 {
		t.Errorf("the relaxation gives %v with the warnings %q, want 4 and a warning", *relaxed.Objective, relaxed.Warnings)
	}
}

func TestAScenarioOfProbabilityZeroMustBeFeasibleAndCostsNothing(t *testing.T) {
	factor := firstRHS(1, 7)
	factor.Outcomes[0].Probability, factor.Outcomes[1].Probability = 1, 0
	p := twoStage(t, "Minimize\n x + 100 y\nSubject To\n d: x + y >= 0\nBounds\n y <= 4", factor)
	forEveryWay(t, func(t *testing.T, options sunder.Options) {
		if result := solve(t, p, options); result.Objective == nil || !near(*result.Objective, 3, 1e-6) {
			t.Errorf("got %v, want 3", describe(result))
		}
	})
}

func TestCuttingPlaneRefusesGeneralIntegers(t *testing.T) {
	p := twoStage(t, "Minimize\n x + 3 y\nSubject To\n d: x + y >= 0\nGenerals\n x", firstRHS(1, 3))
	_, err := sunder.Solve(t.Context(), p, sunder.Options{Method: sunder.MethodCuttingPlane})
	wantRefusal(t, err, `"x"`, "disjunctive")
}
