package generate

import (
	"errors"
	"testing"
	"testing/fstest"

	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/pkg/model"
)

func modelFamilies(n int) map[string]func(seed uint64) (string, error) {
	congestion := func(seed uint64) Congestion { return Congestion{n, n, 2, 0.5, seed} }
	return map[string]func(uint64) (string, error){
		"layout":     func(seed uint64) (string, error) { return Layout(ConstrainedLayout{n, n, n, seed}) },
		"planning":   func(seed uint64) (string, error) { return Planning(ProcessPlanning{n, n, n, n, seed}) },
		"convex":     func(seed uint64) (string, error) { return Convex(n, seed) },
		"location":   func(seed uint64) (string, error) { return CongestedLocation(congestion(seed), 1.5) },
		"allocation": func(seed uint64) (string, error) { return Allocation(congestion(seed)) },
	}
}

func readModel(t *testing.T, build func(uint64) (string, error), seed uint64) *model.Problem {
	t.Helper()
	content, err := build(seed)
	if err != nil {
		t.Fatal(err)
	}
	p, err := format.ReadFS(t.Context(), fstest.MapFS{"m.yaml": {Data: []byte(content)}}, format.Source{Path: "m.yaml"})
	if err != nil || len(p.Warnings) > 0 {
		t.Fatal(err, p)
	}
	return p
}

func TestEveryModelFileReadsAndFollowsItsSeed(t *testing.T) {
	for _, n := range []int{1, 4} {
		for kind, build := range modelFamilies(n) {
			first, again, other := readModel(t, build, 1), readModel(t, build, 1), readModel(t, build, 2)
			if first.Linear() || fingerprint(first) != fingerprint(again) || fingerprint(first) == fingerprint(other) {
				t.Errorf("%s of size %d is linear, or does not follow its seed", kind, n)
			}
		}
	}
}

func TestAModelFileThatWouldBeEmptyHugeOrInfeasibleIsRefused(t *testing.T) {
	_, err := CongestedLocation(Congestion{Sources: 3, Customers: 4, Budget: 4, Deviation: 0.5}, 1.4)
	faults := []error{err}
	for _, n := range []int{0, 1 << 40} {
		for _, build := range modelFamilies(n) {
			_, err := build(1)
			faults = append(faults, err)
		}
	}
	for k, err := range faults {
		if _, refused := errors.AsType[*model.InputError](err); !refused {
			t.Errorf("case %d: got %v", k, err)
		}
	}
}
