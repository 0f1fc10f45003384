package model

import (
	"math"
	"slices"
)

const (
	// deepest bounds the nesting of expressions and propositions, and with it every recursion over them.
	deepest = 2000
	// mostNodes bounds the time of a walk over trees that share their parts.
	mostNodes = 100_000_000
)

// treeCheck walks expressions and propositions.
type treeCheck struct {
	*Problem
	stages []Stage
	nodes  int
}

func (c *treeCheck) enter(depth int) error {
	if depth > deepest {
		return invalid("it is nested more than %d deep", deepest)
	}
	if c.nodes++; c.nodes > mostNodes {
		return invalid("the problem's formulas have more than %d million parts", mostNodes/1_000_000)
	}
	return nil
}

// scope says what an expression may use.
type scope struct {
	columns, firstOnly bool
	indices            int
}

func (c *treeCheck) functions() error {
	for k, value := range c.Parameters {
		if !finite(value) {
			return invalid("parameter %d is %v; it must be finite", k, value)
		}
	}
	taken := map[int]bool{}
	for k := range c.Functions {
		f := &c.Functions[k]
		place := "the objective"
		switch {
		case f.Stage > Second:
			return invalid("function %d has the unknown stage %d", k, f.Stage)
		case f.Row == Objective && f.ForAll != nil:
			return invalid("function %d is part of the objective, which cannot have an index set", k)
		case f.Row == Objective:
		case !within(f.Row, c.Rows):
			return invalid("function %d is in row %d, but there are %d rows", k, f.Row, len(c.Rows))
		case taken[f.Row]:
			return invalid("%s has two functions; add them up", c.rowLabel(f.Row))
		case c.Rows[f.Row].Ranged:
			return invalid("%s has a function and a range; state each side as a row", c.rowLabel(f.Row))
		default:
			taken[f.Row], place = true, c.rowLabel(f.Row)
		}
		if err := c.function(f); err != nil {
			return invalid("the function in %s: %v", place, err)
		}
	}
	for t := range c.randomTargets {
		if t.Field == Range && taken[t.Row] {
			return invalid("%s has a function and a random range; state each side as a row", c.rowLabel(t.Row))
		}
	}
	return nil
}

func (c *treeCheck) function(f *Function) error {
	s := scope{columns: true, firstOnly: f.Row == Objective && f.Stage == First}
	if set := f.ForAll; set != nil {
		if s.indices = len(set.Indices); s.indices == 0 {
			return invalid("its index set has no indices")
		}
		for k := range set.Indices {
			for _, bound := range []*Expression{&set.Indices[k].Lower, &set.Indices[k].Upper} {
				if err := c.expression(bound, scope{}, 0); err != nil {
					return invalid("a bound of %s: %v", label("index", set.Indices[k].Name, k), err)
				}
			}
		}
		for k := range set.Where {
			if err := c.expression(&set.Where[k], scope{indices: s.indices}, 0); err != nil {
				return invalid("condition %d of its index set: %v", k, err)
			}
		}
	}
	return c.expression(&f.Expression, s, 0)
}

func (c *treeCheck) expression(e *Expression, s scope, depth int) error {
	if err := c.enter(depth); err != nil {
		return err
	}
	least, most := e.Operator.arity()
	operands := e.Operands
	switch {
	case e.Operator > OpCos:
		return invalid("the operator %d is unknown", e.Operator)
	case len(operands) < least || len(operands) > most:
		return invalid("the operator %d cannot have %d operands", e.Operator, len(operands))
	case most == 0:
		return c.leaf(e, s)
	case e.Operator == OpSin || e.Operator == OpCos:
		s.columns = false
	case e.Operator == OpNorm:
		if err := c.order(&operands[0], scope{firstOnly: s.firstOnly}, depth); err != nil {
			return err
		}
		operands = operands[1:]
	}
	for k := range operands {
		if err := c.expression(&operands[k], s, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (c *treeCheck) order(p *Expression, s scope, depth int) error {
	switch {
	case p.Operator != OpNumber || len(p.Operands) > 0:
		return c.expression(p, s, depth+1)
	case !(p.Value >= 1):
		return invalid("the p of a norm is %v; it must be at least 1", p.Value)
	}
	return nil
}

func (o Operator) arity() (least, most int) {
	switch o {
	case OpNumber, OpColumn, OpParameter, OpIndex:
		return 0, 0
	case OpSum, OpProduct:
		return 0, math.MaxInt
	case OpQuotient, OpPower:
		return 2, 2
	case OpMax, OpMin:
		return 1, math.MaxInt
	case OpNorm:
		return 2, math.MaxInt
	default:
		return 1, 1
	}
}

func (c *treeCheck) leaf(e *Expression, s scope) error {
	switch {
	case e.Operator == OpNumber && !finite(e.Value):
		return invalid("a number is %v; it must be finite", e.Value)
	case e.Operator == OpIndex && (e.Item < 0 || e.Item >= s.indices):
		return invalid("it uses index %d, where there are %d", e.Item, s.indices)
	case e.Operator == OpParameter && !within(e.Item, c.Parameters):
		return invalid("it uses parameter %d, but there are %d", e.Item, len(c.Parameters))
	case e.Operator == OpParameter && s.firstOnly:
		return invalid("the first stage cannot use parameter %d, which scenarios may change", e.Item)
	case e.Operator != OpColumn:
	case !within(e.Item, c.Columns):
		return invalid("it uses column %d, but there are %d columns", e.Item, len(c.Columns))
	case !s.columns:
		return invalid("%s stands where no column can: in sin, cos, the p of a norm or an index set", c.columnLabel(e.Item))
	case s.firstOnly && c.stages[e.Item] != First:
		return invalid("the first stage cannot use %s, which is of the second", c.columnLabel(e.Item))
	}
	return nil
}

// randomTargets yields the target of every change and marginal.
func (p *Problem) randomTargets(yield func(Target) bool) {
	for _, factor := range p.Factors {
		for _, outcome := range factor.Outcomes {
			if slices.ContainsFunc(outcome.Changes, func(c Change) bool { return !yield(c.Target) }) {
				return
			}
		}
	}
	for _, m := range p.Marginals {
		if !yield(m.Target) {
			return
		}
	}
}
