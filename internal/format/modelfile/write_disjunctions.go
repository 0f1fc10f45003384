package modelfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sunder-opt/sunder/pkg/model"
)

// disjunction is one that is written as such, and not as the domain of a variable.
type disjunction struct {
	model.Disjunction
	stage model.Stage
	terms []string
}

// arrange finds where each function, effect and disjunction is written.
func (w *writer) arrange() {
	p := w.p
	for k := range p.Functions {
		f := &p.Functions[k]
		if f.Row == model.Objective {
			continue
		}
		w.functions[f.Row] = f
		f.Walk(func(e *model.Expression) {
			if e.Operator == model.OpParameter || e.Operator == model.OpColumn && w.stages[e.Item] == model.Second {
				w.firstRows[f.Row] = false
			}
		})
	}
	if u := p.Uncertainty; u != nil {
		for _, g := range u.Parameters {
			w.uncertain = append(w.uncertain, w.namer.Fresh(g.Name))
		}
		for _, effect := range u.Effects {
			w.effects[effect.Row], w.firstRows[effect.Row] = append(w.effects[effect.Row], effect), false
		}
	}
	for _, d := range p.Disjunctions {
		for _, a := range d.Alternatives {
			for _, i := range a.Rows {
				w.conditional[i] = true
			}
		}
		if !w.asDomain(d) {
			w.addDisjunction(d)
		}
	}
}

// asDomain spells what [model.Problem.Semicontinuous] or [model.Problem.Discrete] made, where nothing in it is random.
func (w *writer) asDomain(d model.Disjunction) bool {
	j := model.NoColumn
	var senses []model.Sense
	var sides []float64
	for _, a := range d.Alternatives {
		if a.Indicator != model.NoColumn || len(a.Rows) != 1 || !w.isFixedBound(a.Rows[0]) {
			return false
		}
		row := w.p.Rows[a.Rows[0]]
		if j != model.NoColumn && j != row.Terms[0].Column {
			return false
		}
		j, senses, sides = row.Terms[0].Column, append(senses, row.Sense), append(sides, row.RHS)
	}
	column := w.p.Columns[j]
	switch {
	case column.Integer || w.domains[j] != "" || w.hasRandomBound(j):
	case slices.Min(sides) < column.Lower || slices.Max(sides) > column.Upper:
	case slices.Max(senses) == model.Equal:
		values := make([]string, len(sides))
		for k, value := range sides {
			values[k] = scalar(value)
		}
		w.domains[j] = "{values: [" + strings.Join(values, ", ") + "]}"
		return true
	case slices.Equal(senses, []model.Sense{model.LessEqual, model.GreaterEqual}) && column.Lower == 0:
		w.domains[j] = "{type: semicontinuous, small: " + scalar(sides[0]) + ", lower: " + scalar(sides[1]) +
			", upper: " + scalar(column.Upper) + "}"
		return true
	}
	return false
}

func (w *writer) isFixedBound(i int) bool {
	row := w.p.Rows[i]
	_, random := w.parameters.name(model.Target{Field: model.RHS, Row: i})
	return !random && !row.Ranged && len(row.Terms) == 1 && row.Terms[0].Coefficient == 1 &&
		w.functions[i] == nil && len(w.effects[i])+len(w.parameters.inRow[i]) == 0
}

func (w *writer) hasRandomBound(j int) bool {
	_, lower := w.parameters.name(model.Target{Field: model.Lower, Column: j})
	_, upper := w.parameters.name(model.Target{Field: model.Upper, Column: j})
	return lower || upper
}

// addDisjunction names a term after its indicator, unless that has other bounds than a term's or names another term.
func (w *writer) addDisjunction(d model.Disjunction) {
	written := disjunction{Disjunction: d, stage: model.First}
	staged := model.Unstaged
	for k, a := range d.Alternatives {
		if slices.ContainsFunc(a.Rows, func(i int) bool { return !w.firstRows[i] }) {
			written.stage = model.Second
		}
		j := a.Indicator
		if j != model.NoColumn {
			staged = w.stages[j]
		}
		if j != model.NoColumn && w.p.Columns[j].Lower == 0 && w.p.Columns[j].Upper == 1 &&
			!w.hasRandomBound(j) && !w.isTerm[j] {
			w.isTerm[j], written.terms = true, append(written.terms, w.columns[j])
		} else {
			written.terms = append(written.terms, w.namer.Fresh(d.Name+"_term"+strconv.Itoa(k+1)))
		}
	}
	if staged != model.Unstaged {
		written.stage = staged
	}
	w.disjunctions = append(w.disjunctions, written)
}

// links prints the constraints that tie a term to an indicator of another name.
func (w *writer) links(stage model.Stage, heading string) {
	for _, d := range w.disjunctions {
		for k, a := range d.Alternatives {
			if d.stage == stage && a.Indicator != model.NoColumn && d.terms[k] != w.columns[a.Indicator] {
				w.out.Print(heading, "    - ", d.terms[k], " = ", w.columns[a.Indicator], "\n")
				heading = ""
			}
		}
	}
}

func (w *writer) choices(stage model.Stage) {
	heading := "  disjunctions:\n"
	for _, d := range w.disjunctions {
		if d.stage != stage || w.out.Stopped() {
			continue
		}
		lead := heading + "    - "
		for k, a := range d.Alternatives {
			if w.out.Print(lead, key(d.terms[k]), ":"); len(a.Rows) == 0 {
				w.out.Print(" []")
			}
			w.out.Print("\n")
			for _, i := range a.Rows {
				w.constraint(i, "        ")
			}
			lead, heading = "      ", ""
		}
	}
}

func (w *writer) logic(stage model.Stage) {
	heading := "  logic:\n"
	for k := range w.p.Logic {
		own := model.First
		w.p.Logic[k].Walk(func(j int) { own = max(own, w.stages[j]) })
		if own == stage {
			w.out.Print(heading, "    - ", w.proposition(&w.p.Logic[k], true), "\n")
			heading = ""
		}
	}
}
