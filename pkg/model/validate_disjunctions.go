package model

import (
	"math"
	"slices"
)

// binaries marks the integer columns that stay between 0 and 1 in every scenario.
func (p *Problem) binaries() []bool {
	binary := make([]bool, len(p.Columns))
	for j, c := range p.Columns {
		binary[j] = c.Integer && c.Lower >= 0 && c.Upper <= 1
	}
	for _, factor := range p.Factors {
		for _, outcome := range factor.Outcomes {
			for _, c := range outcome.Changes {
				if c.Field == Lower && c.Value < 0 || c.Field == Upper && c.Value > 1 {
					binary[c.Column] = false
				}
			}
		}
	}
	for _, m := range p.Marginals {
		if m.Field == Lower || m.Field == Upper {
			binary[m.Column] = false
		}
	}
	return binary
}

// secondRows marks the rows that have a second-stage column, or a number that is random or uncertain.
func (p *Problem) secondRows(stages []Stage) []bool {
	second := make([]bool, len(p.Rows))
	for i, row := range p.Rows {
		second[i] = slices.ContainsFunc(row.Terms, func(t Term) bool {
			return t.Coefficient != 0 && stages[t.Column] == Second
		})
	}
	for t := range p.randomTargets {
		if t.Field == RHS || t.Field == Range || t.Field == Coefficient {
			second[t.Row] = true
		}
	}
	for k := range p.Functions {
		if f := &p.Functions[k]; f.Row != Objective {
			f.Walk(func(e *Expression) {
				second[f.Row] = second[f.Row] || e.Operator == OpParameter || e.Operator == OpColumn && stages[e.Item] == Second
			})
		}
	}
	if p.Uncertainty != nil {
		for _, effect := range p.Uncertainty.Effects {
			second[effect.Row] = true
		}
	}
	return second
}

func (c *treeCheck) disjunctions(binary []bool) error {
	second, taken := c.secondRows(c.stages), make([]bool, len(c.Rows))
	for k, d := range c.Disjunctions {
		if err := c.disjunction(d, binary, second, taken); err != nil {
			return invalid("%s: %v", label("disjunction", d.Name, k), err)
		}
	}
	return nil
}

func (c *treeCheck) disjunction(d Disjunction, binary, second, taken []bool) error {
	if len(d.Alternatives) == 0 {
		return invalid("it has no alternatives")
	}
	indicators, early, late := map[int]bool{}, NoColumn, ""
	for _, a := range d.Alternatives {
		switch j := a.Indicator; {
		case j == NoColumn:
		case !within(j, c.Columns):
			return invalid("an indicator is column %d, but there are %d columns", j, len(c.Columns))
		case !binary[j]:
			return invalid("%s is an indicator, and must be binary", c.columnLabel(j))
		case indicators[j]:
			return invalid("%s is the indicator of two alternatives", c.columnLabel(j))
		case c.stages[j] == First:
			indicators[j], early = true, j
		default:
			indicators[j], late = true, c.columnLabel(j)
		}
		for _, i := range a.Rows {
			switch {
			case !within(i, c.Rows):
				return invalid("it has row %d, but there are %d rows", i, len(c.Rows))
			case taken[i]:
				return invalid("%s is already in an alternative", c.rowLabel(i))
			case second[i]:
				late = c.rowLabel(i)
			}
			taken[i] = true
		}
	}
	if early != NoColumn && late != "" {
		return invalid("its indicator, %s, is of the first stage, and %s is of the second; "+
			"put all its indicators in the second stage", c.columnLabel(early), late)
	}
	return nil
}

func (c *treeCheck) proposition(p *Proposition, binary []bool, depth int) error {
	if err := c.enter(depth); err != nil {
		return err
	}
	if p.Connective > Iff {
		return invalid("the connective %d is unknown", p.Connective)
	}
	const many = math.MaxInt
	arity := [...]int{Atom: 0, Not: 1, And: many, Or: many, Xor: many, Implies: 2, Iff: 2}[p.Connective]
	switch {
	case arity != many && len(p.Operands) != arity:
		return invalid("the connective %d cannot have %d operands", p.Connective, len(p.Operands))
	case p.Connective != Atom:
	case !within(p.Column, c.Columns):
		return invalid("it uses column %d, but there are %d columns", p.Column, len(c.Columns))
	case !binary[p.Column]:
		return invalid("%s is not binary", c.columnLabel(p.Column))
	}
	for k := range p.Operands {
		if err := c.proposition(&p.Operands[k], binary, depth+1); err != nil {
			return err
		}
	}
	return nil
}
