package sunder_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/testfiles"
	"github.com/sunder-opt/sunder/pkg/model"
)

func rootBounds(t *testing.T, name string, change func(*model.Problem)) map[string]sunder.RootBound {
	t.Helper()
	p, err := sunder.Read(t.Context(), testfiles.Shared(t, "models", name))
	if err != nil {
		t.Fatal(err)
	}
	if change != nil {
		change(p)
	}
	list, err := sunder.RootBounds(t.Context(), p, sunder.Options{})
	if err != nil {
		t.Fatal(err)
	}
	bounds := map[string]sunder.RootBound{}
	for _, bound := range list {
		bounds[bound.Relaxation] = bound
	}
	return bounds
}

func TestRootBoundsRiseTowardsTheOptimum(t *testing.T) {
	optima := modelOptima(t)
	for folder, files := range map[string][]string{
		"":       {"ambiguous-disjunctive.yaml", "semi-infinite-logic.yaml", "convex-mixed.yaml"},
		"small/": {"disjunctive-0.yaml", "disjunctive-3.yaml", "semi-infinite-5.yaml"},
	} {
		for _, name := range files {
			bounds := rootBounds(t, folder+name, nil)
			optimum := optima[name]
			bounds["optimum"] = sunder.RootBound{Continuous: &optimum, WholeFirstStage: &optimum}
			hierarchy := []string{"big-m-free", "big-m", "hull"}
			for level := 1; bounds[fmt.Sprint("hierarchy-", level)].Relaxation != ""; level++ {
				hierarchy = append(hierarchy, fmt.Sprint("hierarchy-", level))
			}
			for _, chain := range [][]string{
				append(hierarchy, "normal-form", "optimum"),
				{"big-m-free", "lagrangian", "conjunctive", "normal-form", "sequential", "normal-form"},
			} {
				for k := 1; k < len(chain); k++ {
					low, high := bounds[chain[k-1]], bounds[chain[k]]
					if !atMost(low.Continuous, high.Continuous) || !atMost(low.WholeFirstStage, high.WholeFirstStage) {
						t.Errorf("%s: %s is not below %s %s", name, chain[k-1], chain[k], low.Note+high.Note)
					}
				}
			}
		}
	}
}

func atMost(a, b *float64) bool { return a != nil && b != nil && *a <= *b+1e-4*max(1, math.Abs(*b)) }

func TestTheConvexExampleHasThePapersBoundForItsNormalForm(t *testing.T) {
	bounds := rootBounds(t, "convex-mixed.yaml", nil)
	// Bounds within the terms show that each binary decides the other, so the conjunctive form is as tight.
	for _, name := range []string{"conjunctive", "sequential", "normal-form"} {
		if got := bounds[name].WholeFirstStage; got == nil || math.Abs(*got+6.04451) > 5e-4 {
			t.Errorf("%s: %+v", name, bounds[name])
		}
	}
}

func TestRootBoundsAreInTheProblemsOwnSense(t *testing.T) {
	least := rootBounds(t, "small/disjunctive-3.yaml", nil)
	most := rootBounds(t, "small/disjunctive-3.yaml", func(p *model.Problem) {
		p.Maximize = true
		for j := range p.Columns {
			p.Columns[j].Cost *= -1
		}
		for _, outcome := range p.Factors[0].Outcomes {
			for k, change := range outcome.Changes {
				if change.Field == model.Cost {
					outcome.Changes[k].Value *= -1
				}
			}
		}
	})
	for name, bound := range least {
		if math.Abs(*bound.Continuous+*most[name].Continuous) > 1e-5 {
			t.Errorf("%s: %v as a minimum, and %v as a maximum", name, *bound.Continuous, *most[name].Continuous)
		}
	}
}

func TestAnUncertaintySetHasNoRootBounds(t *testing.T) {
	if bound := rootBounds(t, "robust-location.yaml", nil)["any"]; bound.Continuous != nil || bound.Note == "" {
		t.Errorf("got %+v", bound)
	}
}
