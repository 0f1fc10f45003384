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
		"small/": {"disjunctive-0.yaml", "disjunctive-3.yaml", "semi-infinite-2.yaml"},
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
