package modelfile

import (
	"math"

	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// lineWidth is where a sum is folded. YAML joins the lines of a plain or folded scalar with a space.
const lineWidth = 100

// sum prints terms one after another.
type sum struct {
	out    *text.Printer
	indent string // of the lines after the first
	begun  bool
	width  int
}

func (s *sum) add(negative bool, term string) {
	switch {
	case !s.begun && negative:
		s.out.Print("-")
	case !s.begun:
	case negative:
		s.out.Print(" -")
	default:
		s.out.Print(" +")
	}
	// The operator ends the line, since at the start of one "- " would look like an item of a list.
	if s.width += len(term) + 3; s.begun && s.width > lineWidth {
		s.out.Print("\n", s.indent)
		s.width = len(term)
	} else if s.begun {
		s.out.Print(" ")
	}
	s.out.Print(term)
	s.begun = true
}

func (s *sum) addMultiple(coefficient float64, variable string) {
	switch size := math.Abs(coefficient); {
	case size == 0:
	case variable == "":
		s.add(coefficient < 0, text.FormatNumber(size))
	case size == 1:
		s.add(coefficient < 0, variable)
	default:
		s.add(coefficient < 0, text.FormatNumber(size)+"*"+variable)
	}
}

func (s *sum) end() {
	if !s.begun {
		s.out.Print("0")
	}
}

// objective leaves the core's constant and first-stage costs in the first stage. Where they are random, the second
// stage pays the difference.
func (w *writer) objective(stage model.Stage) {
	if w.p.Maximize {
		w.out.Print("\n  maximize: >-\n      ")
	} else {
		w.out.Print("\n  minimize: >-\n      ")
	}
	terms := sum{out: w.out, indent: "      "}
	charges, total := map[model.Target]float64{}, 1.0
	for _, factor := range w.p.Factors {
		sum := 0.0
		for _, outcome := range factor.Outcomes {
			sum += outcome.Probability
		}
		total *= sum
	}
	for _, charge := range w.p.FixedCharges {
		charges[charge.Target] += charge.Value
	}
	// share is the stage's part of a number of the core that the first stage owns.
	share := func(target model.Target, core float64) float64 {
		if stage == model.First {
			return core - float64(total*charges[target])
		}
		return charges[target]
	}
	for j, column := range w.p.Columns {
		cost := model.Target{Field: model.Cost, Column: j}
		if w.stages[j] == model.First && (stage == model.First || charges[cost] != 0) {
			terms.addMultiple(share(cost, column.Cost), w.columns[j])
		}
		name, random := w.parameters.name(cost)
		switch {
		case random && stage == model.Second && w.stages[j] == model.First:
			terms.add(false, difference(name, column.Cost)+"*"+w.columns[j])
		case random && stage == model.Second:
			terms.add(false, name+"*"+w.columns[j])
		case stage == model.Second && w.stages[j] == stage:
			terms.addMultiple(column.Cost, w.columns[j])
		}
	}
	for k := range w.p.Functions {
		if f := &w.p.Functions[k]; f.Row == model.Objective && (f.Stage == model.First) == (stage == model.First) {
			w.spellerOf(f).summands(&f.Expression, terms.add)
		}
	}
	constant := model.Target{Field: model.Constant}
	if stage == model.First || charges[constant] != 0 {
		terms.addMultiple(share(constant, w.p.Constant), "")
	}
	if name, random := w.parameters.name(constant); random && stage == model.Second {
		terms.add(false, difference(name, w.p.Constant))
	}
	terms.end()
	w.out.Print("\n")
}

func difference(parameter string, core float64) string {
	switch {
	case core == 0:
		return parameter
	case core < 0:
		return "(" + parameter + " + " + text.FormatNumber(-core) + ")"
	default:
		return "(" + parameter + " - " + text.FormatNumber(core) + ")"
	}
}

func (w *writer) constraint(i int, indent string) {
	before, after := w.sides(i)
	w.out.Print(indent, "- ")
	terms, f := sum{out: w.out, indent: indent + "  "}, w.functions[i]
	if f != nil && f.ForAll != nil {
		w.spellerOf(f).indexSet(f.ForAll, terms.indent)
		terms.indent += "  "
	}
	w.out.Print(before)
	for _, term := range w.p.Rows[i].Terms {
		target := model.Target{Field: model.Coefficient, Row: i, Column: term.Column}
		if _, random := w.parameters.name(target); !random {
			terms.addMultiple(term.Coefficient, w.columns[term.Column])
		}
	}
	for _, j := range w.parameters.inRow[i] {
		name, _ := w.parameters.name(model.Target{Field: model.Coefficient, Row: i, Column: j})
		terms.add(false, name+"*"+w.columns[j])
	}
	if f != nil {
		w.spellerOf(f).summands(&f.Expression, terms.add)
	}
	for _, effect := range w.effects[i] {
		factors := w.uncertain[effect.Parameter]
		if effect.Column != model.NoColumn {
			factors += "*" + w.columns[effect.Column]
		}
		terms.addMultiple(effect.Coefficient, factors)
	}
	terms.end()
	w.out.Print(after, "  # ", w.rowName(i), "\n")
}

// sides returns what stands before and after a row's terms.
func (w *writer) sides(i int) (before, after string) {
	row := w.p.Rows[i]
	rhs, random := w.parameters.name(model.Target{Field: model.RHS, Row: i})
	if most, ranged := w.parameters.name(model.Target{Field: model.Range, Row: i}); ranged {
		return rhs + " <= ", " <= " + most
	}
	if random {
		return "", relation(row.Sense) + rhs
	}
	return fixedSides(row)
}

func fixedSides(row model.Row) (before, after string) {
	if lower, upper := row.Bounds(); row.Ranged {
		return text.FormatNumber(lower) + " <= ", " <= " + text.FormatNumber(upper)
	}
	return "", relation(row.Sense) + text.FormatNumber(row.RHS)
}

func relation(sense model.Sense) string {
	return [...]string{model.Equal: " = ", model.LessEqual: " <= ", model.GreaterEqual: " >= "}[sense]
}
