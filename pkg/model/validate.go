package model

import (
	"fmt"
	"math"
)

// Validate returns an [*InputError] for the first thing in p that has no meaning. Bounds that cross do have one: they
// make the problem infeasible.
func (p *Problem) Validate() error {
	if p == nil {
		return invalid("there is no problem: it is nil")
	}
	if !finite(p.Constant) {
		return invalid("the objective's constant is %v; it must be finite", p.Constant)
	}
	stages := p.Stages()
	if err := p.validateColumns(stages); err != nil {
		return err
	}
	if err := p.validateRows(); err != nil {
		return err
	}
	if err := p.validateDistribution(stages); err != nil {
		return err
	}
	if err := p.validateRisk(); err != nil {
		return err
	}
	if err := p.validateUncertainty(stages); err != nil {
		return err
	}
	return p.validateNonlinear(stages)
}

func (p *Problem) validateNonlinear(stages []Stage) error {
	if p.Linear() && len(p.Parameters) == 0 {
		return nil
	}
	check := &treeCheck{Problem: p, stages: stages}
	if err := check.functions(); err != nil {
		return err
	}
	binary := p.binaries()
	for k := range p.Logic {
		if err := check.proposition(&p.Logic[k], binary, 0); err != nil {
			return invalid("proposition %d: %v", k, err)
		}
	}
	return check.disjunctions(binary)
}

func (p *Problem) validateColumns(stages []Stage) error {
	names := make(map[string]struct{}, len(p.Columns))
	for j, c := range p.Columns {
		switch {
		case c.Stage > Second:
			return invalid("%s has the unknown stage %d", p.columnLabel(j), c.Stage)
		case c.Name == "" && stages[j] == First:
			return invalid("%s is in the first stage and has no name; results are reported by name", p.columnLabel(j))
		case !finite(c.Cost):
			return invalid("the cost of %s is %v; it must be finite", p.columnLabel(j), c.Cost)
		case !admits(Lower, c.Lower):
			return invalid("the lower bound of %s is %v; it must be finite or -Inf", p.columnLabel(j), c.Lower)
		case !admits(Upper, c.Upper):
			return invalid("the upper bound of %s is %v; it must be finite or +Inf", p.columnLabel(j), c.Upper)
		case repeats(names, c.Name):
			return invalid("two columns are named %q", c.Name)
		}
	}
	return nil
}

func (p *Problem) validateRows() error {
	names := make(map[string]struct{}, len(p.Rows))
	lastRow := make([]int, len(p.Columns)) // from 1
	for i, r := range p.Rows {
		switch {
		case r.Sense > GreaterEqual:
			return invalid("%s has the unknown sense %d", p.rowLabel(i), r.Sense)
		case !finite(r.RHS):
			return invalid("the right-hand side of %s is %v; it must be finite", p.rowLabel(i), r.RHS)
		case !finite(r.Range):
			return invalid("the range of %s is %v; it must be finite", p.rowLabel(i), r.Range)
		case repeats(names, r.Name):
			return invalid("two rows are named %q", r.Name)
		}
		for _, t := range r.Terms {
			switch {
			case t.Column < 0 || t.Column >= len(p.Columns):
				return invalid("%s uses column %d, but there are %d columns", p.rowLabel(i), t.Column, len(p.Columns))
			case !finite(t.Coefficient):
				return invalid("the coefficient of %s in %s is %v; it must be finite",
					p.columnLabel(t.Column), p.rowLabel(i), t.Coefficient)
			case lastRow[t.Column] == i+1:
				return invalid("%s has two terms for %s; add them up", p.rowLabel(i), p.columnLabel(t.Column))
			}
			lastRow[t.Column] = i + 1
		}
	}
	return nil
}

// repeats adds a name to the set, and reports whether it was there. Any number of things may be unnamed.
func repeats(names map[string]struct{}, name string) bool {
	if name == "" {
		return false
	}
	before := len(names)
	names[name] = struct{}{}
	return len(names) == before
}

// admits reports whether a field can take a value: only a bound can be infinite, and only on its open side.
func admits(field Field, value float64) bool {
	return finite(value) || field == Lower && math.IsInf(value, -1) || field == Upper && math.IsInf(value, 1)
}

func finite(value float64) bool {
	return !math.IsNaN(value) && !math.IsInf(value, 0)
}

func invalid(format string, arguments ...any) error {
	return &InputError{Message: fmt.Sprintf(format, arguments...)}
}

func (p *Problem) columnLabel(j int) string { return label("column", p.Columns[j].Name, j) }

func (p *Problem) rowLabel(i int) string { return label("row", p.Rows[i].Name, i) }

func label(kind, name string, index int) string {
	if name == "" {
		return fmt.Sprintf("%s %d", kind, index)
	}
	return fmt.Sprintf("%s %q", kind, name)
}
