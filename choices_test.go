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

func wantOptimum(t *testing.T, p *model.Problem, options sunder.Options, want float64) *sunder.Result {
	t.Helper()
	result := solve(t, p, options)
	if result.Status != sunder.StatusOptimal || !near(*result.Objective, want, 1e-7) {
		t.Fatalf("%+v: got %v, want %v", options, describe(result), want)
	}
	return result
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
