package smps

import (
	"math"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/format/mps"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

func (w *writer) stoch(out *text.Printer) {
	out.Print("STOCH         ", w.names.Problem, "\n")
	factors := w.p.Factors
	switch {
	case len(factors) == 0 && len(w.laws) == 0:
		w.scenarios(out, []model.Outcome{{Probability: 1}})
	case len(factors) == 1 && isScenarioList(factors[0]):
		w.scenarios(out, factors[0].Outcomes)
	default:
		w.factors(out)
	}
	w.marginals(out)
	out.Print("ENDATA\n")
}

// isScenarioList tells a list of scenarios from a lone block or INDEP entry, which has a name while its outcomes have
// none.
func isScenarioList(f model.Factor) bool {
	return f.Name == "" || slices.ContainsFunc(f.Outcomes, func(o model.Outcome) bool { return o.Name != "" })
}

func isSingleEntry(f model.Factor) bool {
	return !slices.ContainsFunc(f.Outcomes, func(o model.Outcome) bool {
		return len(o.Changes) != 1 || o.Changes[0].Target != f.Outcomes[0].Changes[0].Target
	})
}

func legalOutcomeName(name string) string {
	name = mps.LegalName(unquoted(name))
	if strings.EqualFold(name, "ROOT") {
		return name + "_"
	}
	return name
}

func (w *writer) scenarios(out *text.Printer, outcomes []model.Outcome) {
	out.Print("SCENARIOS     DISCRETE\n")
	names := text.NewNamer(legalOutcomeName).All(len(outcomes), func(k int) string { return outcomes[k].Name }, "SCEN")
	for k := 0; k < len(outcomes) && !out.Stopped(); k++ {
		mps.Card(out, "SC", names[k], "ROOT", text.FormatNumber(outcomes[k].Probability), secondPeriod)
		for _, change := range outcomes[k].Changes {
			w.change(out, change)
		}
	}
}

// factors keeps the factors' order, so that the scenarios' numbers and a seed's sample stay the same.
func (w *writer) factors(out *text.Printer) {
	factors := w.p.Factors
	names := text.NewNamer(mps.LegalName).All(len(factors), func(f int) string { return factors[f].Name }, "BLOCK")
	section := sectionPrinter{out: out}
	for f, factor := range factors {
		if !isSingleEntry(factor) {
			section.enter("BLOCKS        DISCRETE")
			w.block(out, names[f], factor.Outcomes)
			continue
		}
		section.enter("INDEP         DISCRETE")
		for _, outcome := range factor.Outcomes {
			w.change(out, outcome.Changes[0], secondPeriod, text.FormatNumber(outcome.Probability))
		}
	}
}

// block lists in every outcome all that the first one sets, since what is left out would be inherited from it.
func (w *writer) block(out *text.Printer, name string, outcomes []model.Outcome) {
	own := map[model.Target]bool{}
	for k := 0; k < len(outcomes) && !out.Stopped(); k++ {
		mps.Card(out, "BL", name, secondPeriod, text.FormatNumber(outcomes[k].Probability))
		clear(own)
		for _, change := range outcomes[k].Changes {
			own[change.Target] = true
			w.change(out, change)
		}
		for _, change := range outcomes[0].Changes {
			if !own[change.Target] {
				w.change(out, model.Change{Target: change.Target, Value: w.restoring(change.Target)})
			}
		}
	}
}

// restoring returns the value that leaves a target as it is in the core.
func (w *writer) restoring(t model.Target) float64 {
	if t.Field == model.Range && isOneSided(w.p.Rows[t.Row]) {
		return math.Inf(1)
	}
	return w.values.Of(t)
}

func (w *writer) change(out *text.Printer, c model.Change, tail ...string) {
	w.entry(out, c.Target, signOf(c.Target)*c.Value, tail...)
}

// signOf converts between a target's value and the number in a file: the objective's right-hand side is minus its
// constant.
func signOf(t model.Target) float64 {
	if t.Field == model.Constant {
		return -1
	}
	return 1
}

func (w *writer) entry(out *text.Printer, t model.Target, number float64, tail ...string) {
	var code, vector, row string
	switch t.Field {
	case model.RHS:
		vector, row = w.names.RHS, w.names.Rows[t.Row]
	case model.Range:
		vector, row = w.names.Ranges, w.names.Rows[t.Row]
	case model.Coefficient:
		vector, row = w.names.Columns[t.Column], w.names.Rows[t.Row]
	case model.Cost:
		vector, row = w.names.Columns[t.Column], w.names.Objective
	case model.Lower:
		code, vector, row = "LO", w.names.Bounds, w.names.Columns[t.Column]
	case model.Upper:
		code, vector, row = "UP", w.names.Bounds, w.names.Columns[t.Column]
	case model.Constant:
		vector, row = w.names.RHS, w.names.Objective
	}
	mps.Card(out, code, append([]string{vector, row, text.FormatNumber(number)}, tail...)...)
}

// sectionPrinter starts a section only where the last one will not do.
type sectionPrinter struct {
	out     *text.Printer
	heading string
}

func (s *sectionPrinter) enter(heading string) {
	if heading != s.heading {
		s.out.Print(heading, "\n")
		s.heading = heading
	}
}
