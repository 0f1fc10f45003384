package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sunder-opt/sunder"
)

const (
	listedColumns = 20 // the most first-stage values that a summary lists
	widestName    = 40 // a longer name does not push the other values to the right
)

// summary is a result for people.
func summary(result *sunder.Result) string {
	var s sheet
	s.line("Status", string(result.Status))
	s.line("Reason", result.Message)
	if result.Status != sunder.StatusInfeasible && result.Status != sunder.StatusUnbounded {
		s.line("Objective", known(result.Objective, digits))
		s.line("Bound", known(result.Bound, digits))
		s.line("Gap", known(result.Gap, percent))
	}
	s.line("Method", string(result.Method))
	s.line("Time", fmt.Sprintf("%.2f s", result.Stats.Seconds))
	s.line("Work", work(result.Stats))
	if len(result.FirstStage) > 0 {
		s.firstStage(result.FirstStage)
	}
	return s.String()
}

func work(stats sunder.Stats) string {
	return tally(
		part{int(stats.Scenarios), "scenario"}, part{int(stats.Nodes), "node"}, part{int(stats.Rounds), "round"},
		part{int(stats.BendersCuts), "Benders cut"}, part{int(stats.DisjunctiveCuts), "disjunctive cut"},
		part{stats.Workers, "worker"})
}

func (s *sheet) firstStage(values map[string]float64) {
	var nonzero []string
	for name, value := range values {
		if value != 0 {
			nonzero = append(nonzero, name)
		}
	}
	slices.SortFunc(nonzero, naturally)
	s.line("First stage", fmt.Sprintf("%d of %d nonzero", len(nonzero), len(values)))
	listed := nonzero[:min(len(nonzero), listedColumns)]
	width := 0
	for _, name := range listed {
		width = max(width, min(utf8.RuneCountInString(printable(name)), widestName))
	}
	for _, name := range listed {
		fmt.Fprintf(s, "  %-*s  %s\n", width, printable(name), digits(values[name]))
	}
	if rest := len(nonzero) - len(listed); rest > 0 {
		fmt.Fprintf(s, "  and %d more; --json and --out give them all\n", rest)
	}
}

// naturally orders names as people do, with x2 before x10. A result from a master has no other order.
func naturally(a, b string) int {
	const numerals = "0123456789"
	for a != "" && b != "" {
		m, n := len(a)-len(strings.TrimLeft(a, numerals)), len(b)-len(strings.TrimLeft(b, numerals))
		if m == 0 || n == 0 {
			m, n = 1, 1
		}
		if order := cmp.Or(cmp.Compare(m, n), cmp.Compare(a[:m], b[:n])); order != 0 {
			return order
		}
		a, b = a[m:], b[n:]
	}
	return cmp.Compare(len(a), len(b))
}
