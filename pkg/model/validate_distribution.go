package model

import (
	"math"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

// claim records the last outcome that changed a target. Marginals are numbered after the factors.
type claim struct{ source, outcome int }

type distributionCheck struct {
	*Problem
	stages []Stage
	claims map[Target]claim
}

func (p *Problem) validateDistribution(stages []Stage) error {
	check := distributionCheck{p, stages, map[Target]claim{}}
	total := 1.0
	for f, factor := range p.Factors {
		sum := 0.0
		for o, outcome := range factor.Outcomes {
			if err := check.outcome(f, o); err != nil {
				return invalid("%s, %s: %v", label("factor", factor.Name, f), label("outcome", outcome.Name, o), err)
			}
			sum += outcome.Probability
		}
		if farFromOne(sum) {
			return invalid("the probabilities of %s sum to %.8g, not 1", label("factor", factor.Name, f), sum)
		}
		total *= sum
	}
	if farFromOne(total) {
		return invalid("the probabilities of all scenarios sum to %.8g, not 1; give each factor's more digits", total)
	}
	for k, charge := range p.FixedCharges {
		if check.target(charge.Target) != nil || !finite(charge.Value) ||
			charge.Field != Constant && (charge.Field != Cost || stages[charge.Column] != First) {
			return invalid("fixed charge %d must be a finite amount on the constant or on a first-stage cost", k)
		}
	}
	for m := range p.Marginals {
		if err := check.marginal(m); err != nil {
			return invalid("marginal %d: %v", m, err)
		}
	}
	return nil
}

func farFromOne(sum float64) bool {
	return math.Abs(sum-1) > tolerance.ProbabilityRefusal+tolerance.Cancellation
}

func (c distributionCheck) outcome(f, o int) error {
	outcome := c.Factors[f].Outcomes[o]
	if !finite(outcome.Probability) || outcome.Probability < 0 {
		return invalid("the probability is %v; it must be between 0 and 1", outcome.Probability)
	}
	for _, change := range outcome.Changes {
		if err := c.take(change.Target, claim{f, o}); err != nil {
			return err
		}
		if !admits(change.Field, change.Value) {
			return invalid("%s cannot be %v", c.targetLabel(change.Target), change.Value)
		}
	}
	return nil
}

func (c distributionCheck) marginal(index int) error {
	m := c.Marginals[index]
	if err := c.take(m.Target, claim{source: len(c.Factors) + index}); err != nil {
		return err
	}
	first, second := m.Parameters[0], m.Parameters[1]
	switch {
	case m.Law > Lognormal:
		return invalid("%s has the unknown law %d", c.targetLabel(m.Target), m.Law)
	case !finite(first) || !finite(second) || !finite(m.Shift) || !finite(m.Scale):
		return invalid("the parameters, shift and scale of %s must be finite", c.targetLabel(m.Target))
	case m.Law == Uniform && first > second:
		return invalid("the least value of %s, %v, is above its greatest, %v", c.targetLabel(m.Target), first, second)
	case m.Law != Uniform && second < 0:
		return invalid("the variance of %s is %v; it cannot be negative", c.targetLabel(m.Target), second)
	}
	return nil
}

// take checks that a target may be random, and that nothing else has made it so.
func (c distributionCheck) take(t Target, by claim) error {
	earlier, taken := c.claims[t]
	switch {
	case !taken:
		if err := c.target(t); err != nil {
			return err
		}
	case earlier == by:
		return invalid("%s is changed twice", c.targetLabel(t))
	case earlier.source != by.source:
		return invalid("%s is already random in another factor or marginal", c.targetLabel(t))
	}
	c.claims[t] = by
	return nil
}

func (c distributionCheck) target(t Target) error {
	bound := t.Field == Lower || t.Field == Upper
	usesRow := t.Field == RHS || t.Field == Range || t.Field == Coefficient
	usesColumn := t.Field == Coefficient || t.Field == Cost || bound
	switch {
	case t.Field > Parameter:
		return invalid("a target has the unknown field %d", t.Field)
	case t.Field == Parameter && !within(t.Row, c.Parameters):
		return invalid("a target is parameter %d, but there are %d", t.Row, len(c.Parameters))
	case usesRow && (t.Row < 0 || t.Row >= len(c.Rows)):
		return invalid("a target is in row %d, but there are %d rows", t.Row, len(c.Rows))
	case usesColumn && (t.Column < 0 || t.Column >= len(c.Columns)):
		return invalid("a target is in column %d, but there are %d columns", t.Column, len(c.Columns))
	case !usesRow && t.Field != Parameter && t.Row != 0:
		return invalid("the target for %s has no use for a row; leave Row at 0", c.targetLabel(t))
	case !usesColumn && t.Column != 0:
		return invalid("the target for %s has no use for a column; leave Column at 0", c.targetLabel(t))
	case bound && c.stages[t.Column] == First:
		return invalid("%s cannot be random, since the column is in the first stage; state it as a row",
			c.targetLabel(t))
	}
	return nil
}

func (p *Problem) targetLabel(t Target) string {
	switch t.Field {
	case RHS:
		return "the right-hand side of " + p.rowLabel(t.Row)
	case Range:
		return "the range of " + p.rowLabel(t.Row)
	case Coefficient:
		return "the coefficient of " + p.columnLabel(t.Column) + " in " + p.rowLabel(t.Row)
	case Cost:
		return "the cost of " + p.columnLabel(t.Column)
	case Lower:
		return "the lower bound of " + p.columnLabel(t.Column)
	case Upper:
		return "the upper bound of " + p.columnLabel(t.Column)
	case Parameter:
		return label("parameter", "", t.Row)
	default:
		return "the objective's constant"
	}
}
