package sunder

import (
	"fmt"
	"math"

	"github.com/sunder-opt/sunder/pkg/model"
)

const (
	// widestSpread is the ratio of magnitudes beyond which double precision leaves an LP few digits.
	widestSpread = 1e9
	// largestMagnitude and smallestMagnitude are where the back ends' absolute tolerances stop making sense.
	largestMagnitude  = 1e10
	smallestMagnitude = 1e-8
)

// spread is the range of the nonzero finite magnitudes of one kind of number, and where its ends are.
type spread struct {
	kind              string
	least, most       float64
	leastAt, greatest model.Target
}

func (s *spread) add(value float64, at model.Target) {
	value = math.Abs(value)
	if value == 0 || math.IsInf(value, 1) {
		return
	}
	if s.most == 0 || value < s.least {
		s.least, s.leastAt = value, at
	}
	if value > s.most {
		s.most, s.greatest = value, at
	}
}

// scalingWarnings names the kinds of number whose magnitudes invite numerical trouble, in the core or any scenario.
func scalingWarnings(p *model.Problem) []string {
	coefficients, costs := &spread{kind: "matrix coefficients"}, &spread{kind: "costs"}
	sides, bounds := &spread{kind: "right-hand sides"}, &spread{kind: "bounds"}
	spreadOf := [...]*spread{
		model.RHS: sides, model.Range: sides, model.Coefficient: coefficients, model.Cost: costs,
		model.Lower: bounds, model.Upper: bounds, model.Constant: {}, model.Parameter: {},
	}
	for j, c := range p.Columns {
		costs.add(c.Cost, model.Target{Field: model.Cost, Column: j})
		bounds.add(c.Lower, model.Target{Field: model.Lower, Column: j})
		bounds.add(c.Upper, model.Target{Field: model.Upper, Column: j})
	}
	for i, row := range p.Rows {
		sides.add(row.RHS, model.Target{Field: model.RHS, Row: i})
		for _, term := range row.Terms {
			coefficients.add(term.Coefficient, model.Target{Field: model.Coefficient, Row: i, Column: term.Column})
		}
	}
	for _, factor := range p.Factors {
		for _, outcome := range factor.Outcomes {
			for _, change := range outcome.Changes {
				spreadOf[change.Field].add(change.Value, change.Target)
			}
		}
	}
	var warnings []string
	for _, s := range []*spread{coefficients, costs, sides, bounds} {
		if s.most > 0 && (s.most > widestSpread*s.least || s.most > largestMagnitude || s.least < smallestMagnitude) {
			warnings = append(warnings, fmt.Sprintf("%s range in size from %.3g (%s) to %.3g (%s); other units would make "+
				"numerical trouble less likely", s.kind, s.least, place(p, s.leastAt), s.most, place(p, s.greatest)))
		}
	}
	return warnings
}

func place(p *model.Problem, target model.Target) string {
	switch target.Field {
	case model.RHS, model.Range:
		return fmt.Sprintf("row %q", p.Rows[target.Row].Name)
	case model.Coefficient:
		return fmt.Sprintf("row %q, column %q", p.Rows[target.Row].Name, p.Columns[target.Column].Name)
	default:
		return fmt.Sprintf("column %q", p.Columns[target.Column].Name)
	}
}
