package sunder_test

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/format"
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

func TestAModelFileReachesItsOptimumOrIsRefusedByName(t *testing.T) {
	optima := modelOptima(t)
	large, _ := filepath.Glob(filepath.Join(testfiles.Shared(t, "models"), "*.yaml"))
	small, _ := filepath.Glob(filepath.Join(testfiles.Shared(t, "models", "small"), "*.yaml"))
	for _, path := range append(large, small...) {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			p, err := sunder.Read(t.Context(), path)
			if err != nil && name != "farmer.yaml" && !strings.HasPrefix(name, "linear") {
				wantRefusal(t, err, "not supported")
				return
			} else if err != nil {
				t.Fatal(err)
			}
			var options sunder.Options
			if hasIntegerRecourse(p) {
				options.Method = sunder.MethodExtensive
			}
			result := solve(t, p, options)
			optimum, feasible := optima[name]
			if !feasible && result.Status != sunder.StatusInfeasible ||
				feasible && (result.Status != sunder.StatusOptimal || !near(*result.Objective, optimum, 1e-6)) {
				t.Errorf("got %v, want %v", describe(result), optimum)
			}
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
