package generate

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/pkg/model"
)

// families builds a small instance of each kind from a seed.
func families() map[string]func(seed uint64) (*model.Problem, error) {
	return map[string]func(uint64) (*model.Problem, error){
		"uflp": func(seed uint64) (*model.Problem, error) {
			location, err := UFLP(KoerkelGhosh{Sites: 4, Customers: 6, Class: "a", Seed: seed})
			if err != nil {
				return nil, err
			}
			return location.Problem(), nil
		},
		"snip": func(seed uint64) (*model.Problem, error) {
			network, err := LayeredNetwork(Layers{Layers: 4, Width: 5, Scenarios: 6, Seed: seed})
			if err != nil {
				return nil, err
			}
			return SNIP(network, 3, 4)
		},
		"sslp": func(seed uint64) (*model.Problem, error) {
			return SSLP(ServerLocation{Servers: 3, Clients: 5, Scenarios: 4, Seed: seed})
		},
		"cflp": func(seed uint64) (*model.Problem, error) {
			return CFLP(CapacitatedLocation{
				Facilities: 3, Customers: 5, Scenarios: 4, Ratio: 2, Penalty: 50, Seed: seed,
			})
		},
	}
}

func fingerprint(p *model.Problem) string {
	return fmt.Sprintf("%.6x", sha256.Sum256(fmt.Append(nil, p.Columns, p.Rows, p.Factors)))
}

func TestASeedGivesTheSameInstanceEverywhereAndAnotherSeedAnother(t *testing.T) {
	recorded := map[string]string{
		"uflp": "58562ccaa217", "snip": "22faac8700c2", "sslp": "01dc55318f1d", "cflp": "3eb2fd68de88",
	}
	for kind, build := range families() {
		first, err := build(1)
		if err != nil {
			t.Fatal(err)
		}
		if got := fingerprint(first); got != recorded[kind] {
			t.Errorf("%s with seed 1 has fingerprint %s, want %s", kind, got, recorded[kind])
		}
		if second, _ := build(2); fingerprint(second) == fingerprint(first) {
			t.Errorf("%s ignores its seed", kind)
		}
	}
}

func TestEveryInstanceIsAValidProblem(t *testing.T) {
	for kind, build := range families() {
		for seed := range uint64(20) {
			p, err := build(seed)
			if err == nil {
				err = p.Validate()
			}
			if err != nil {
				t.Errorf("%s with seed %d: %v", kind, seed, err)
			}
		}
	}
}

func TestKoerkelGhoshCostsLieInTheirClassAndCanBeSymmetric(t *testing.T) {
	for class, least := range map[string]int{"a": 100, "b": 1000, "c": 10000} {
		l, err := UFLP(KoerkelGhosh{Sites: 30, Customers: 30, Class: class, Symmetric: true})
		if err != nil {
			t.Fatal(err)
		}
		if slices.Min(l.opening) < least || slices.Max(l.opening) > 2*least {
			t.Errorf("class %s opens at %v", class, l.opening)
		}
		for i, costs := range l.service {
			for j, cost := range costs {
				if cost < 1000 || cost > 2000 || cost != l.service[j][i] {
					t.Fatalf("site %d serves %d at %d, and the reverse costs %d", i, j, cost, l.service[j][i])
				}
			}
		}
	}
}

func TestUflLibListsEachSiteWithItsCosts(t *testing.T) {
	l := Location{name: "tiny", opening: []int{7, 8}, service: [][]int{{1, 2, 3}, {4, 5, 6}}}
	var text bytes.Buffer
	if err := l.WriteUflLib(&text); err != nil {
		t.Fatal(err)
	}
	if want := "FILE: tiny\n2 3 0\n1 7 1 2 3\n2 8 4 5 6\n"; text.String() != want {
		t.Errorf("wrote %q, want %q", &text, want)
	}
}

func TestIncompleteCFLPHasNoUnmetDemandYetCapacityForEveryScenario(t *testing.T) {
	p, err := CFLP(CapacitatedLocation{Facilities: 4, Customers: 9, Scenarios: 30, Ratio: 1, Incomplete: true})
	if err != nil {
		t.Fatal(err)
	}
	if want := 4 + 4*9; len(p.Columns) != want {
		t.Errorf("%d columns, want %d", len(p.Columns), want)
	}
	capacity := 0.0
	for _, row := range p.Rows[:4] {
		capacity -= row.Terms[0].Coefficient
	}
	for _, outcome := range p.Factors[0].Outcomes {
		demand := 0.0
		for _, change := range outcome.Changes {
			demand += change.Value
		}
		if demand <= 0 || demand > capacity {
			t.Errorf("%s demands %v of a capacity of %v", outcome.Name, demand, capacity)
		}
	}
}

func TestImpossibleSizesAreRefused(t *testing.T) {
	failure := func(_ any, err error) error { return err }
	for cause, err := range map[string]error{
		"class must be":      failure(UFLP(KoerkelGhosh{Sites: 2, Customers: 2, Class: "d"})),
		"as many customers":  failure(UFLP(KoerkelGhosh{Sites: 2, Customers: 3, Class: "a", Symmetric: true})),
		"too large":          failure(UFLP(KoerkelGhosh{Sites: math.MaxInt, Customers: math.MaxInt, Class: "a"})),
		"number of layers":   failure(LayeredNetwork(Layers{Layers: 1, Width: 1, Scenarios: 1})),
		"variant must be":    failure(SNIP(&Network{}, 5, 1)),
		"budget must be":     failure(SNIP(&Network{}, 3, -1)),
		"number of clients":  failure(SSLP(ServerLocation{Servers: 1, Scenarios: 1})),
		"capacity ratio":     failure(CFLP(CapacitatedLocation{Ratio: math.NaN()})),
		"penalty must be":    failure(CFLP(CapacitatedLocation{Ratio: 1, Penalty: -1})),
		"number of scenario": failure(CFLP(CapacitatedLocation{Facilities: 1, Customers: 1, Ratio: 1})),
	} {
		if _, isInput := errors.AsType[*model.InputError](err); !isInput || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an input error with %q", err, cause)
		}
	}
}

func TestAUflLibFileReadsBackAsTheSameProblem(t *testing.T) {
	location, err := UFLP(KoerkelGhosh{Sites: 3, Customers: 5, Class: "c"})
	if err != nil {
		t.Fatal(err)
	}
	var text bytes.Buffer
	if err := location.WriteUflLib(&text); err != nil {
		t.Fatal(err)
	}
	read, err := format.ReadFS(t.Context(), fstest.MapFS{"ga": {Data: text.Bytes()}}, format.Source{Path: "ga"})
	if err != nil {
		t.Fatal(err)
	}
	if fingerprint(read) != fingerprint(location.Problem()) {
		t.Errorf("read %v, want %v", read, location.Problem())
	}
}
