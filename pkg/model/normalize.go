package model

import "slices"

// Normalized returns a valid p with each factor's probabilities scaled to sum to 1, as an ambiguity set takes them, and
// so with its fixed charges paid in full. The result shares its rows and changes with p.
func (p *Problem) Normalized() *Problem {
	scaled, whole := *p, 1.0
	scaled.Factors = slices.Clone(p.Factors)
	for k, factor := range p.Factors {
		outcomes, total := slices.Clone(factor.Outcomes), 0.0
		for _, outcome := range outcomes {
			total += outcome.Probability
		}
		for o := 0; o < len(outcomes) && total > 0; o++ {
			outcomes[o].Probability /= total
		}
		scaled.Factors[k].Outcomes, whole = outcomes, whole*total
	}
	scaled.Columns, scaled.FixedCharges = slices.Clone(p.Columns), nil
	for _, charge := range p.FixedCharges {
		if charge.Field == Constant {
			scaled.Constant += (1 - whole) * charge.Value
		} else {
			scaled.Columns[charge.Column].Cost += (1 - whole) * charge.Value
		}
	}
	return &scaled
}
