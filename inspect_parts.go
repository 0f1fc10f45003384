package sunder

import (
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/pkg/model"
)

// StageParts counts what one stage of the core has besides linear rows that always hold.
type StageParts struct {
	// Disjunctions includes the semi-continuous and discrete-valued columns. ConditionalRows are those in their Terms.
	Disjunctions    int `json:"disjunctions"`
	Terms           int `json:"terms"`
	ConditionalRows int `json:"conditional_rows"`
	Propositions    int `json:"propositions"`
	// ConvexRows and SemiInfiniteRows may be conditional too.
	ConvexRows       int  `json:"convex_rows"`
	SemiInfiniteRows int  `json:"semi_infinite_rows"`
	ConvexCost       bool `json:"convex_cost"`
}

// countStages fills in the sizes and parts of both stages.
func (j *job) countStages(r *Report) {
	p, stages := j.problem, j.problem.Stages()
	isSecond := func(column int) bool { return column != model.NoColumn && stages[column] == model.Second }
	of := func(second bool) (*StageSize, *StageParts) {
		if second {
			return &r.SecondStage, &r.SecondStageParts
		}
		return &r.FirstStage, &r.FirstStageParts
	}
	for k, c := range p.Columns {
		size, _ := of(isSecond(k))
		size.count(c)
	}
	conditional := make([]bool, len(p.Rows))
	for _, d := range p.Disjunctions {
		_, parts := of(slices.ContainsFunc(d.Alternatives, func(a model.Alternative) bool {
			return isSecond(a.Indicator) || slices.ContainsFunc(a.Rows, func(i int) bool { return j.first.SecondRow[i] })
		}))
		parts.Disjunctions, parts.Terms = parts.Disjunctions+1, parts.Terms+len(d.Alternatives)
		for _, alternative := range d.Alternatives {
			parts.ConditionalRows += len(alternative.Rows)
			for _, i := range alternative.Rows {
				conditional[i] = true
			}
		}
	}
	for i, row := range p.Rows {
		if size, _ := of(j.first.SecondRow[i]); !conditional[i] {
			size.Rows++
			for _, term := range row.Terms {
				if term.Coefficient != 0 {
					size.Nonzeros++
				}
			}
		}
	}
	for k := range p.Logic {
		second := false
		p.Logic[k].Walk(func(column int) { second = second || isSecond(column) })
		_, parts := of(second)
		parts.Propositions++
	}
	for k := range p.Functions {
		if f := &p.Functions[k]; f.Row == model.Objective {
			_, parts := of(f.Stage != model.First)
			parts.ConvexCost = true
		} else if _, parts := of(j.first.SecondRow[f.Row]); f.ForAll != nil {
			parts.SemiInfiniteRows++
		} else {
			parts.ConvexRows++
		}
	}
}

func (s *StageSize) count(c model.Column) {
	s.Columns++
	if c.Integer {
		s.Integers++
		if c.Lower > -1 && c.Upper < 2 {
			s.Binaries++
		}
	}
}

func (r *Report) class() string {
	if r.SecondStage == (StageSize{}) && r.SecondStageParts == (StageParts{}) {
		return "single-stage, " + kind(r.FirstStage, r.FirstStageParts, "linear")
	}
	data := "stochastic"
	switch {
	case r.UncertainParameters > 0:
		data = "adjustable robust"
	case r.Random.Factors+r.Random.Marginals == 0:
		data = "deterministic"
	case r.Risk != model.Expectation:
		data = "distributionally robust"
	}
	return "two-stage " + data + ", " + kind(r.FirstStage, r.FirstStageParts, "continuous") + " first stage, " +
		kind(r.SecondStage, r.SecondStageParts, "linear") + " recourse"
}

// kind describes a stage, and is plain for one with continuous columns and linear rows alone.
func kind(size StageSize, parts StageParts, plain string) string {
	var words []string
	if size.Integers > 0 {
		word := "integer"
		if size.Binaries == size.Integers {
			word = "binary"
		}
		if size.Integers < size.Columns {
			word = "mixed-" + word
		}
		words = append(words, word)
	}
	if parts.SemiInfiniteRows > 0 {
		words = append(words, "semi-infinite")
	}
	if parts.Disjunctions > 0 {
		words = append(words, "disjunctive")
	}
	if parts.ConvexRows > 0 || parts.ConvexCost {
		words = append(words, "convex")
	}
	if words == nil {
		return plain
	}
	return strings.Join(words, " ")
}
