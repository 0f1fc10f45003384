package sunder_test

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/internal/generate"
	"github.com/sunder-opt/sunder/internal/testfiles"
	"github.com/sunder-opt/sunder/internal/testproblem"
)

// modelOptima returns the optima of the shared model files by name. An infeasible model has none.
func modelOptima(t *testing.T) map[string]float64 {
	t.Helper()
	optima := map[string]float64{}
	for path, column := range map[string]int{"expected.tsv": 1, "models/small/expected.tsv": 2} {
		table, err := os.ReadFile(testfiles.Shared(t, path))
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(table)) {
			if fields := strings.Fields(line); len(fields) > column {
				if optimum, err := strconv.ParseFloat(fields[column], 64); err == nil {
					optima[filepath.Base(fields[0])] = optimum
				}
			}
		}
	}
	return optima
}

func TestASmallModelFileReachesItsOptimum(t *testing.T) {
	optima, folder := modelOptima(t), testfiles.Shared(t, "models")
	worker := clustertest.WorkerProgram(t)
	paths, _ := filepath.Glob(filepath.Join(folder, "small", "*.yaml"))
	for _, name := range strings.Fields("farmer ambiguous-disjunctive convex-mixed robust-location semi-infinite-logic") {
		paths = append(paths, filepath.Join(folder, name+".yaml"))
	}
	for _, path := range paths {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			p, err := sunder.Read(t.Context(), path)
			if err != nil {
				t.Fatal(err)
			}
			within := 1e-4 // of an optimum that was computed by a nonlinear solver
			if p.Linear() {
				within = 1e-6
			}
			for _, options := range []sunder.Options{{}, {Workers: 2, WorkerPath: worker}} {
				result := solve(t, p, options)
				optimum, feasible := optima[name]
				if !feasible && result.Status != sunder.StatusInfeasible ||
					feasible && (result.Status != sunder.StatusOptimal || !near(*result.Objective, optimum, within)) {
					t.Errorf("%d workers: got %v, want %v", options.Workers, describe(result), optimum)
				}
				if result.Method == sunder.MethodExtensive {
					t.Error("it was not solved by decomposition")
				}
			}
		})
	}
}

func wantOptimal(t *testing.T, path string) {
	t.Helper()
	p, err := sunder.Read(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	if result := solve(t, p, sunder.Options{}); result.Status != sunder.StatusOptimal {
		t.Errorf("got %v", describe(result))
	}
}

func TestEveryExampleModelHasAnOptimum(t *testing.T) {
	paths, _ := filepath.Glob("examples/*.yaml")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { wantOptimal(t, path) })
	}
}

func TestEveryGeneratedModelHasAnOptimum(t *testing.T) {
	congestion := generate.Congestion{Sources: 3, Customers: 4, Budget: 2, Deviation: 0.5}
	for name, build := range map[string]func() (string, error){
		"convex":     func() (string, error) { return generate.Convex(3, 0) },
		"location":   func() (string, error) { return generate.CongestedLocation(congestion, 1.5) },
		"allocation": func() (string, error) { return generate.Allocation(congestion) },
		"layout": func() (string, error) {
			return generate.Layout(generate.ConstrainedLayout{Units: 2, Areas: 2, Scenarios: 2})
		},
		"planning": func() (string, error) {
			return generate.Planning(generate.ProcessPlanning{Suppliers: 1, Plants: 1, Customers: 2, Scenarios: 2})
		},
	} {
		t.Run(name, func(t *testing.T) {
			content, err := build()
			path := filepath.Join(t.TempDir(), "m.yaml")
			if err := errors.Join(err, os.WriteFile(path, []byte(content), 0o600)); err != nil {
				t.Fatal(err)
			}
			wantOptimal(t, path)
		})
	}
}

func TestAWrittenModelFileReadsBackToTheSameOptimum(t *testing.T) {
	forSeeds(t, 1, func(t *testing.T, seed uint64) {
		p, path := testproblem.Draw(seed, testproblem.Shape{}), filepath.Join(t.TempDir(), "p.yaml")
		if _, err := format.Write(t.Context(), p, path); err != nil {
			t.Fatal(err)
		}
		back, err := sunder.Read(t.Context(), path)
		if err != nil {
			t.Fatal(err)
		}
		want, got := extensive(t, p), extensive(t, back)
		if got.Status != want.Status || want.Status == sunder.StatusOptimal && !near(*got.Objective, *want.Objective, 1e-6) {
			t.Errorf("got %v, want %v", describe(got), describe(want))
		}
	})
}
