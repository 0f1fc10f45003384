package model

import "math"

// highestOrder bounds the moments of an ambiguity set. Powers beyond it are lost in rounding.
const highestOrder = 16

// Validate returns an [*InputError] if r, which may be nil, has an unknown kind, or a number outside its range.
func (r *Risk) Validate() error {
	if r.Neutral() {
		return nil
	}
	switch r.Kind {
	case Worst, CVaR, TotalVariation, Wasserstein, Moments, KL, ChiSquared, Polytope:
	default:
		return invalid("%q is not a kind of risk", r.Kind)
	}
	switch {
	case !(0 <= r.Alpha && r.Alpha < 1):
		return invalid("alpha is %v; it must be at least 0 and below 1", r.Alpha)
	case r.Weight != nil && !(0 <= *r.Weight && *r.Weight <= 1):
		return invalid("the weight is %v; it must be between 0 and 1", *r.Weight)
	case !finite(r.Radius) || r.Radius < 0:
		return invalid("the radius is %v; it must be finite and at least 0", r.Radius)
	case r.Norm != 0 && r.Norm != 1 && r.Norm != 2 && !math.IsInf(r.Norm, 1):
		return invalid("the norm is %v; it must be 1, 2 or inf", r.Norm)
	case !finite(r.Tolerance) || r.Tolerance < 0:
		return invalid("the tolerance is %v; it must be finite and at least 0", r.Tolerance)
	case r.Order < 0 || r.Order > highestOrder:
		return invalid("the order is %d; it must be between 1 and %d", r.Order, highestOrder)
	case len(r.Constraints) > 0 && r.Kind != Polytope:
		return invalid("a risk of the kind %q has no constraints; only %q has", r.Kind, Polytope)
	}
	for k, c := range r.Constraints {
		switch {
		case len(c.Scenarios) != len(c.Coefficients):
			return invalid("constraint %d of the risk has %d scenarios and %d coefficients",
				k+1, len(c.Scenarios), len(c.Coefficients))
		case c.Sense > GreaterEqual:
			return invalid("constraint %d of the risk has the unknown sense %d", k+1, c.Sense)
		case !finite(c.RHS) || !allFinite(c.Coefficients):
			return invalid("the numbers of constraint %d of the risk must be finite", k+1)
		}
	}
	return nil
}

func allFinite(values []float64) bool {
	for _, value := range values {
		if !finite(value) {
			return false
		}
	}
	return true
}

func (p *Problem) validateRisk() error {
	if err := p.Risk.Validate(); err != nil {
		return err
	}
	if err := p.validateData(); err != nil {
		return err
	}
	if p.Risk.Neutral() || len(p.Risk.Constraints) == 0 {
		return nil
	}
	// Product distributions can be too many to list, so their names are checked when the scenarios are.
	if len(p.Factors) > 1 {
		return nil
	}
	counts := map[string]int{}
	for k := range int64(p.ScenarioCount()) {
		counts[p.Scenario(k).Name]++
	}
	for k, c := range p.Risk.Constraints {
		for _, name := range c.Scenarios {
			if counts[name] != 1 {
				return invalid("constraint %d of the risk names the scenario %q, and %d scenarios have that name",
					k+1, name, counts[name])
			}
		}
	}
	return nil
}

// validateData allows an infinity, which may be a bound's, where nothing is measured by it.
func (p *Problem) validateData() error {
	switch {
	case len(p.Data) == 0:
		return nil
	case len(p.Marginals) > 0:
		return invalid("data vectors belong to listed scenarios, and the problem has continuous distributions")
	case float64(len(p.Data)) != p.ScenarioCount():
		return invalid("there are %d data vectors for %.7g scenarios", len(p.Data), p.ScenarioCount())
	}
	measured := p.Risk != nil && (p.Risk.Kind == Wasserstein || p.Risk.Kind == Moments)
	for k, vector := range p.Data {
		if len(vector) != len(p.Data[0]) {
			return invalid("data vector %d has %d entries, and the first has %d", k, len(vector), len(p.Data[0]))
		}
		for _, value := range vector {
			if math.IsNaN(value) || measured && !finite(value) {
				return invalid("the data of scenario %q include %v, from which no distance or moment can be taken",
					p.Scenario(int64(k)).Name, value)
			}
		}
	}
	return nil
}

func (p *Problem) validateUncertainty(stages []Stage) error {
	u := p.Uncertainty
	switch {
	case u == nil:
		return nil
	case len(p.Factors)+len(p.Marginals) > 0 || !p.Risk.Neutral():
		return invalid("an uncertainty set takes the place of scenarios and risk; the problem cannot have both")
	case len(u.Parameters) == 0:
		return invalid("the uncertainty set has no parameters")
	}
	// The set is checked as a problem of its own.
	set := Problem{Columns: make([]Column, len(u.Parameters)), Rows: u.Constraints}
	names := map[string]struct{}{}
	for k, g := range u.Parameters {
		switch set.Columns[k].Name = g.Name; {
		case g.Name == "":
			return invalid("uncertain parameter %d has no name; the worst case is reported by name", k)
		case repeats(names, g.Name):
			return invalid("two uncertain parameters are named %q", g.Name)
		case !finite(g.Lower) || !finite(g.Upper) || g.Lower > g.Upper:
			return invalid("the uncertain parameter %q ranges from %v to %v; it needs finite bounds that do not cross",
				g.Name, g.Lower, g.Upper)
		}
	}
	if err := set.validateRows(); err != nil {
		return invalid("in the uncertainty set, %v", err)
	}
	for k, e := range u.Effects {
		switch {
		case !within(e.Row, p.Rows):
			return invalid("effect %d is in row %d, but there are %d rows", k, e.Row, len(p.Rows))
		case !within(e.Parameter, u.Parameters):
			return invalid("effect %d uses uncertain parameter %d, but there are %d", k, e.Parameter, len(u.Parameters))
		case !finite(e.Coefficient):
			return invalid("the coefficient of effect %d is %v; it must be finite", k, e.Coefficient)
		case e.Column == NoColumn:
		case !within(e.Column, p.Columns):
			return invalid("effect %d uses column %d, but there are %d columns", k, e.Column, len(p.Columns))
		case stages[e.Column] != First:
			return invalid("in %s, the uncertain parameter %q multiplies %s, which is not of the first stage",
				p.rowLabel(e.Row), u.Parameters[e.Parameter].Name, p.columnLabel(e.Column))
		}
	}
	return nil
}

func within[T any](index int, list []T) bool { return 0 <= index && index < len(list) }
