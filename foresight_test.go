package sunder_test

import (
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/generate"
	"github.com/sunder-opt/sunder/pkg/model"
)

func drawLayout(t *testing.T, size generate.ConstrainedLayout) *model.Problem {
	t.Helper()
	text, err := generate.Layout(size)
	if err != nil {
		t.Fatal(err)
	}
	return modelOf(t, text)
}

func TestWaitAndSeeCutsKeepTheOptimumOfALayout(t *testing.T) {
	forSeeds(t, 12, func(t *testing.T, seed uint64) {
		p := drawLayout(t, generate.ConstrainedLayout{Units: 2, Areas: 2, Scenarios: 3, Seed: seed})
		reference := solve(t, p, sunder.Options{Method: sunder.MethodExtensive, Gap: 1e-6})
		options := sunder.Options{Method: sunder.MethodSpatial, Gap: 1e-5, DebugSolution: reference.FirstStage, Threads: 1}
		compareRoughly(t, p, options.Method, solve(t, p, options), reference)
	})
}

func TestScenariosThatDifferMainlyInScaleNeedNoTree(t *testing.T) {
	p := drawLayout(t, generate.ConstrainedLayout{Units: 3, Areas: 2, Scenarios: 5, Seed: 3})
	result := solve(t, p, sunder.Options{Method: sunder.MethodSpatial, Gap: 1e-3, NodeLimit: 1, Threads: 1})
	if result.Status != sunder.StatusOptimal {
		t.Errorf("%s after the root, with the bound %v", result.Status, result.Bound)
	}
}
