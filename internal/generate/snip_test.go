package generate

import (
	"errors"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/internal/testfiles"
	"github.com/sunder-opt/sunder/pkg/model"
)

// writeTables writes a diamond from node 1 to node 4, with some tables replaced.
func writeTables(t *testing.T, replaced map[string]string) string {
	t.Helper()
	tables := map[string]string{
		"intd_arc0.txt": "1\t\t2\t\t0.8\t\t0.2\r\r\n1\t\t3\t\t0.6\t\t0.3",
		"arcgain0.txt":  "2 4 0.5\r\n3 4 1\n2 3 0.75\n\n",
		"Scenarios.txt": "1\t4\t0.7\r2\t4\t0.301",
	}
	maps.Copy(tables, replaced)
	dir := t.TempDir()
	for name, text := range tables {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func buildSNIP(t *testing.T, dir string, variant, budget int) *model.Problem {
	t.Helper()
	network, err := ReadNetwork(dir, 0)
	if err != nil {
		t.Fatal(err)
	}
	p, err := SNIP(network, variant, budget)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestASensorCountsWithTheBestChanceFromItsHead(t *testing.T) {
	dir := writeTables(t, nil)
	// From node 2 the detour over node 3 (0.75) beats the direct arc (0.5).
	for variant, q := range map[int]float64{1: 0.2, 2: 0.4, 3: 0.08, 4: 0} {
		p := buildSNIP(t, dir, variant, 1)
		got := math.NaN()
		for _, change := range p.Factors[0].Outcomes[0].Changes {
			if change.Field == model.Coefficient && p.Columns[change.Column].Name == "x_1_2" {
				got = change.Value
			}
		}
		if want := (0.8 - q) * 0.75; !(math.Abs(got-want) < 1e-15) {
			t.Errorf("variant %d: the coefficient of x_1_2 is %v, want %v", variant, got, want)
		}
	}
}

func TestProbabilitiesAreUsedAsWritten(t *testing.T) {
	outcomes := buildSNIP(t, writeTables(t, nil), 3, 1).Factors[0].Outcomes
	if len(outcomes) != 2 || outcomes[0].Probability != 0.7 || outcomes[1].Probability != 0.301 {
		t.Errorf("got %v", outcomes)
	}
}

func TestAFaultInATableIsNamedWithFileAndLine(t *testing.T) {
	for _, c := range []struct{ file, text, want string }{
		{"intd_arc0.txt", "1 2 0.8 0.2\r\r\n1 3 0.6\r\r\n", "intd_arc0.txt:2: expected 4 fields"},
		{"intd_arc0.txt", "1 2 0.2 0.8", "intd_arc0.txt:1: q is 0.8 and r is 0.2"},
		{"intd_arc0.txt", "\n", "intd_arc0.txt: the table is empty"},
		{"arcgain0.txt", "2 4 1\r\n\r\n3 4 NaN", `arcgain0.txt:3: "NaN" is not a probability`},
		{"arcgain0.txt", "2 four 1", `arcgain0.txt:1: "four" is not a node number`},
		{"arcgain0.txt", "1 2 1", "arcgain0.txt:1: the arc from 1 to 2 is listed twice"},
		{"arcgain0.txt", "2 2 1", "arcgain0.txt:1: the arc leads from node 2 to itself"},
		{"Scenarios.txt", "1 4 0.5\r1 9 0.5", "Scenarios.txt:2: destination 9 is on no arc"},
		{"Scenarios.txt", "1 4 0.5", "Scenarios.txt: the probabilities sum to 0.5"},
	} {
		_, err := ReadNetwork(writeTables(t, map[string]string{c.file: c.text}), 0)
		if _, isInput := errors.AsType[*model.InputError](err); !isInput || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an input error with %q", err, c.want)
		}
	}
}

func TestEveryIntruderInALayeredNetworkHasAPath(t *testing.T) {
	for _, size := range []Layers{{2, 1, 5, 0}, {2, 9, 30, 1}, {5, 2, 10, 2}, {4, 20, 50, 3}} {
		network, err := LayeredNetwork(size)
		if err != nil {
			t.Fatal(err)
		}
		for _, threat := range network.threats {
			if bestChances(network.arcs, threat.destination)[threat.origin] == 0 {
				t.Errorf("%+v: no path from %d to %d", size, threat.origin, threat.destination)
			}
		}
	}
}

func TestThePublishedNetworkHasThePublishedSizes(t *testing.T) {
	p := buildSNIP(t, testfiles.Shared(t, "instances", "snip"), 3, 30)
	const sensors, nodes, arcs, destinations, scenarios = 320, 783, 2586, 12, 456
	got := [...]int{len(p.Rows[0].Terms), len(p.Columns), len(p.Rows), len(p.Factors[0].Outcomes)}
	want := [...]int{sensors, sensors + nodes, 1 + arcs + sensors + destinations, scenarios}
	if got != want || p.Rows[0].RHS != 30 {
		t.Errorf("sensors, columns, rows and scenarios are %v, want %v; the budget is %v", got, want, p.Rows[0].RHS)
	}
	if err := p.Validate(); err != nil {
		t.Error(err)
	}
}
