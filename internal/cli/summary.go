package cli

import (
	"fmt"
	"unicode/utf8"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/pkg/model"
)

const (
	listedColumns = 20 // the most first-stage values that a summary lists
	widestName    = 40 // a longer name does not push the other values to the right
)

// summary is a result for people. The columns give the order of the first stage.
func summary(result *sunder.Result, columns []model.Column) string {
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
		s.firstStage(result.FirstStage, columns)
	}
	return s.String()
}

func work(stats sunder.Stats) string {
	return tally(
		part{int(stats.Scenarios), "scenario"}, part{int(stats.Nodes), "node"}, part{int(stats.Rounds), "round"},
		part{int(stats.BendersCuts), "Benders cut"}, part{int(stats.DisjunctiveCuts), "disjunctive cut"},
		part{stats.Workers, "worker"})
}

func (s *sheet) firstStage(values map[string]float64, columns []model.Column) {
	var nonzero []string
	for _, column := range columns {
		if values[column.Name] != 0 {
			nonzero = append(nonzero, column.Name)
		}
	}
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
