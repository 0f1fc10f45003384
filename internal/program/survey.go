package program

import (
	"cmp"
	"slices"

	"github.com/sunder-opt/sunder/pkg/model"
)

// Survey says what a second stage holds, in any scenario.
type Survey struct {
	// Linking lists, by their place in the first stage, the columns on which the second stage's constraints depend.
	Linking []int32
	// Integer names an integer column of the second stage, and Disjunction one of its disjunctions. Each may be empty.
	Integer, Disjunction string
	// Logic and Curved say that it has propositions, and functions.
	Logic, Curved bool
}

// Discrete reports whether the second stage makes a choice that a convex program cannot.
func (s *Survey) Discrete() bool { return s.Integer != "" || s.Disjunction != "" }

// Linear reports whether the second stage is an LP.
func (s *Survey) Linear() bool { return !s.Discrete() && !s.Logic && !s.Curved }

// Survey looks over the second stage of the template's problem, whose factors are given.
func (t *Template) Survey(factors []model.Factor) Survey {
	var s Survey
	core := &t.Core
	used := make([]bool, len(core.Columns))
	for i := range core.Rows {
		for _, term := range core.Rows[i].Terms {
			used[term.Column] = used[term.Column] || t.SecondRow[i] && term.Coefficient != 0
		}
	}
	for _, factor := range factors {
		for _, outcome := range factor.Outcomes {
			for _, c := range outcome.Changes {
				used[c.Column] = used[c.Column] || c.Field == model.Coefficient && c.Value != 0
			}
		}
	}
	for k := range core.Functions {
		if f := &core.Functions[k]; f.Row == model.Objective && f.Stage != model.First || f.Row >= 0 && t.SecondRow[f.Row] {
			s.Curved = true
			f.Walk(func(e *model.Expression) {
				if e.Operator == model.OpColumn {
					used[e.Item] = true
				}
			})
		}
	}
	for k := range core.Logic {
		if statement := &core.Logic[k]; t.isSecondLogic(statement) {
			s.Logic = true
			statement.Walk(func(column int) { used[column] = true })
		}
	}
	for _, d := range core.Disjunctions {
		if s.Disjunction == "" && t.isSecond(d) {
			s.Disjunction = cmp.Or(d.Name, "unnamed")
		}
	}
	place := int32(0)
	for j, c := range core.Columns {
		switch {
		case c.Stage == model.First && used[j]:
			s.Linking = append(s.Linking, place)
			fallthrough
		case c.Stage == model.First:
			place++
		case c.Integer && s.Integer == "":
			s.Integer = cmp.Or(c.Name, "unnamed")
		}
	}
	return s
}

func (t *Template) isSecondLogic(statement *model.Proposition) (second bool) {
	statement.Walk(func(column int) { second = second || t.Core.Columns[column].Stage == model.Second })
	return second
}

// LinearPart returns p, whose second stage is linear, without what is not linear in its first. Rows keep their numbers.
func LinearPart(p *model.Problem) *model.Problem {
	part := *p
	part.Rows, part.Columns = slices.Clone(p.Rows), slices.Clone(p.Columns)
	for j, stage := range p.Stages() {
		part.Columns[j].Stage = stage
	}
	for _, f := range p.Functions {
		if f.Row != model.Objective {
			part.Rows[f.Row] = model.Row{Name: p.Rows[f.Row].Name}
		}
	}
	for _, d := range p.Disjunctions {
		for _, alternative := range d.Alternatives {
			for _, i := range alternative.Rows {
				part.Rows[i] = model.Row{Name: p.Rows[i].Name}
			}
		}
	}
	part.Disjunctions, part.Logic, part.Functions = nil, nil, nil
	return &part
}
