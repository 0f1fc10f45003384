package sunder_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/checkpoint"
	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/internal/testproblem"
	"github.com/sunder-opt/sunder/pkg/model"
)

func modelOf(t *testing.T, text string) *model.Problem {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	p, err := sunder.Read(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func rewritten(t *testing.T, p *model.Problem) *model.Problem {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m.yaml")
	if _, err := format.Write(t.Context(), p, path); err != nil {
		t.Fatal(err)
	}
	p, err := sunder.Read(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func wantOptimum(t *testing.T, p *model.Problem, options sunder.Options, want float64) {
	t.Helper()
	result := solve(t, p, options)
	if result.Status != sunder.StatusOptimal || !near(*result.Objective, want, 1e-7) {
		t.Fatalf("%+v: got %v, want %v", options, describe(result), want)
	}
}

// charged has probabilities that sum to 0.98. Its best x is 4.
const charged = `version: 1
first_stage:
  variables: {x: {upper: 4}}
  minimize: 0.3*x + 0.7
second_stage:
  variables: {y: continuous}
  minimize: 3*y + 0.1*x + 100
  constraints: [x + y >= d]
scenarios:
  - {probability: 0.49, d: 2}
  - {probability: 0.49, d: 6}
`

func TestAFixedChargeCountsAsWrittenButInFullUnderARisk(t *testing.T) {
	const asWritten, worst = 1.9 + 0.98*103.4, 1.9 + 106.4
	neutral, averse := modelOf(t, charged), modelOf(t, charged+"risk: {kind: worst}")
	for _, p := range []*model.Problem{neutral, averse, rewritten(t, neutral), rewritten(t, averse)} {
		wantOptimum(t, p, sunder.Options{Risk: &model.Risk{}}, asWritten)
		wantOptimum(t, p, sunder.Options{Risk: &model.Risk{Kind: model.Worst}}, worst)
	}
	if result := solve(t, neutral, sunder.Options{Risk: averse.Risk}); !strings.Contains(result.Warnings[0], "are scaled") {
		t.Errorf("under a risk the warning is %q", result.Warnings)
	}
	sample, err := averse.Sample(t.Context(), 20, 1)
	if err != nil {
		t.Fatal(err)
	}
	wantOptimum(t, sample, sunder.Options{}, worst)
}

func TestAFixedChargeKeepsTheDigestThatStoredCheckpointsHave(t *testing.T) {
	const stored = "e69b6fc94c5e20ea20b1ccdd7be7bc5fee85691b3c2475a15ddfc3a3f2c4d2cd"
	if got := fmt.Sprintf("%x", checkpoint.Identify(modelOf(t, charged))); got != stored {
		t.Errorf("the digest is %s", got)
	}
}

func TestListingTheScenariosCostsChangesNoPriceWhereProbabilitiesMissOne(t *testing.T) {
	p := modelOf(t, `version: 1
first_stage: {variables: {x: binary}, minimize: x}
second_stage: {variables: {y: continuous}, minimize: y + d*x + 10*d, constraints: [y >= d]}
scenarios: [{probability: 0.49, d: 2}, {probability: 0.49, d: 6}]`)
	price, err := sunder.Evaluate(t.Context(), p, map[string]float64{"x": 1}, sunder.Options{ScenarioCosts: true})
	if err != nil || !near(*price.Objective, 1+0.98*48, 1e-9) {
		t.Errorf("got %v, %v", *price.Objective, err)
	}
}

func TestHullSaysWhyItWillNotAndWhatWill(t *testing.T) {
	for upper, why := range map[string]string{"9": "1000 terms", ".inf": "lacks a bound"} {
		p := modelOf(t, `version: 1
first_stage: {variables: {x: binary}, minimize: x}
second_stage:
  variables: {a: {type: integer, upper: `+upper+`}, b: {type: integer, upper: 9}, c: {type: integer, upper: 9}, z: continuous}
  minimize: 2*a + 3*b + 5*c + 9*z
  constraints: [2*a + 3*b + 5*c + 4*x + z >= 11]`)
		_, err := sunder.Solve(t.Context(), p, sunder.Options{Method: sunder.MethodHull})
		wantRefusal(t, err, why, "--method integer")
		wantOptimum(t, p, sunder.Options{}, 8)
	}
}

func TestAHugeBoundBuysNoTermForFree(t *testing.T) {
	const (
		first      = "version: 1\nfirst_stage: {variables: {x: binary}, minimize: x}\nscenarios: [{d: 1}, {d: 3}]\n"
		choice     = "{variables: {y: {upper: M}, z: {upper: M}}, minimize: y + z + 100*b, disjunctions: [{a: [y + 2*z <= 0], b: []}], "
		withSwitch = "second_stage: {variables: {y: continuous, z: continuous, b: binary}, "
	)
	for name, text := range map[string]string{
		"a disjunction":       first + "second_stage: " + choice + "constraints: [y + z >= d]}",
		"a first-stage one":   "version: 1\nfirst_stage: " + choice + "constraints: [y + z >= 2]}",
		"a big M":             first + withSwitch + "minimize: y + z + 100*b, constraints: [y + z >= d, y + 2*z <= M*b]}",
		"a first-stage big M": first + withSwitch + "minimize: y + z + 99*x + 900*b, constraints: [y + z + 2*b >= d, y + 2*z <= M*x]}",
	} {
		for _, size := range []string{"1e8", "1e9", "1e12"} {
			t.Run(name+" of "+size, func(t *testing.T) {
				p := modelOf(t, strings.ReplaceAll(text, "M", size))
				for _, options := range named(sunder.MethodInteger, sunder.MethodHull, sunder.MethodLiftProject,
					sunder.MethodSpatial, sunder.MethodDual, sunder.MethodExtensive) {
					wantOptimum(t, p, options, 102)
				}
			})
		}
	}
}

func TestABallThatHoldsEveryDistributionIsTheWorstCase(t *testing.T) {
	for _, kind := range []model.RiskKind{model.Wasserstein, model.KL, model.ChiSquared, model.TotalVariation} {
		wantOptimum(t, modelOf(t, charged), sunder.Options{Risk: &model.Risk{Kind: kind, Radius: 1e300}}, 1.9+106.4)
	}
}

// overlapping has y in three disjunctions, and a term whose own constraints contradict each other. Its optimum is 9.5.
const overlapping = `version: 1
first_stage: {variables: {x: binary}, minimize: 2*x}
second_stage:
  variables: {y: {type: semicontinuous, lower: 3, upper: 9}, z: {upper: 9}}
  minimize: y + 4*z + 3*high - 50*never
  constraints: [y + z >= d]
  disjunctions:
    - {low: [y <= 4], high: [y >= 6]}
    - {never: [y + z >= 5, y + z <= 4], small: [y <= 1], large: [y <= 9*x]}
scenarios: [{d: 2}, {d: 9}]
`

func TestAVariableInSeveralDisjunctionsAndAnEmptyTermChangeNoOptimum(t *testing.T) {
	p := modelOf(t, overlapping)
	for _, options := range named(sunder.MethodInteger, sunder.MethodHull, sunder.MethodLiftProject, sunder.MethodExtensive) {
		for _, options.Reformulation = range []sunder.Reformulation{sunder.ReformulationHull, sunder.ReformulationBigM} {
			wantOptimum(t, p, options, 9.5)
		}
	}
}

func TestIntegerRecourseWithoutAnOptimumNamesItsScenario(t *testing.T) {
	for status, second := range map[sunder.Status]string{
		sunder.StatusInfeasible: "{variables: {y: binary, z: binary}, constraints: [2*y + 2*z + 2*x = d]}",
		sunder.StatusUnbounded:  "{variables: {y: integer}, minimize: (2.5 - d)*y}",
	} {
		p := modelOf(t, "version: 1\nfirst_stage: {variables: {x: binary}, minimize: x}\nsecond_stage: "+second+
			"\nscenarios: [{name: even, d: 2}, {name: odd, d: 3}]")
		for _, options := range named(sunder.MethodInteger, sunder.MethodHull, sunder.MethodLiftProject) {
			if result := solve(t, p, options); result.Status != status || !strings.Contains(result.Message, `"odd"`) {
				t.Errorf("%s: got %v, want %s", options.Method, describe(result), status)
			}
		}
	}
}

func TestACheckpointOfARelaxedDisjunctionIsNotOneOfTheProblem(t *testing.T) {
	p := modelOf(t, overlapping)
	for _, relax := range []bool{false, true} {
		var saved [][]byte
		solve(t, p, sunder.Options{Relax: relax, Checkpoints: recording(&saved)})
		options := resume(saved[len(saved)-1])
		options.Relax = relax
		solve(t, p, options)
		options.Relax = !relax
		_, err := sunder.Solve(t.Context(), p, options)
		wantRefusal(t, err, "another problem")
	}
}

func TestDiscreteRecourseResumesFromAnyCheckpointOfAnyMethod(t *testing.T) {
	methods := []sunder.Method{sunder.MethodInteger, sunder.MethodLiftProject, sunder.MethodSpatial}
	forSeeds(t, 5, func(t *testing.T, seed uint64) {
		p := testproblem.Complicate(testproblem.Draw(seed, testproblem.Shape{Tame: true}), seed,
			testproblem.Extras{BinaryFirst: true, Integers: true, Disjunctions: true})
		if seed%2 == 0 {
			p.Risk = &model.Risk{Kind: model.TotalVariation, Radius: 0.2}
		}
		var saved [][]byte
		reference := solve(t, p, sunder.Options{Method: methods[seed%3], Gap: 1e-6, Threads: 1, Checkpoints: recording(&saved)})
		for i := 0; i < len(saved); i += 1 + len(saved)/4 {
			options := resume(saved[i])
			options.Method, options.Gap, options.Threads = methods[i%3], 1e-6, 1
			compareRoughly(t, p, options.Method, solve(t, p, options), reference)
		}
	})
}

func TestAnOddSumOfEvenTermsWithoutBoundsEndsAsInfeasible(t *testing.T) {
	const text = `version: 1
first_stage: {variables: {x: binary}, minimize: x}
second_stage: {variables: {y: integer, z: integer}, minimize: y, constraints: [4*y - 6*z + c*x = d]}
scenarios: [{d: 2, c: 2}, {d: 3, c: C}]`
	never := modelOf(t, strings.Replace(text, "C", "2", 1))
	if result := solve(t, never, limited(sunder.Options{})); result.Status != sunder.StatusInfeasible {
		t.Errorf("got %v", describe(result))
	}
	wantOptimum(t, modelOf(t, strings.Replace(text, "C", "1", 1)), limited(sunder.Options{}), 2)
}
