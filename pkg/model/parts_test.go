package model

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

// withEveryPart has the columns x and y, an indicator, and a row that holds at every index.
func withEveryPart() *Problem {
	p := twoFactors()
	p.Columns = append(p.Columns, Column{Name: "on", Upper: 1, Integer: true, Stage: Second})
	p.Disjunctions = []Disjunction{{Alternatives: []Alternative{{Indicator: 2, Rows: []int{0}}, {Indicator: NoColumn}}}}
	p.Logic = []Proposition{{Connective: Implies, Operands: []Proposition{{Column: 2}, {Column: 0}}}}
	p.Parameters = []float64{1}
	p.Functions = []Function{{
		ForAll: &IndexSet{Indices: []Index{{Upper: Expression{Operator: OpParameter}}}},
		Expression: Expression{Operator: OpNorm, Operands: []Expression{
			{Value: math.Inf(1)}, {Operator: OpColumn, Item: 1}, {Operator: OpIndex},
		}},
	}}
	p.Risk, p.Data = &Risk{Kind: Wasserstein, Radius: 1}, [][]float64{{0}, {1}, {2}, {3}, {4}, {5}}
	return p
}

func TestValidateChecksEveryPart(t *testing.T) {
	if err := withEveryPart().Validate(); err != nil {
		t.Fatal(err)
	}
	y := Expression{Operator: OpColumn, Item: 1}
	formula := func(e Expression) func(*Problem) { return func(p *Problem) { p.Functions[0].Expression = e } }
	uncertain := func(e Effect) func(*Problem) {
		return func(p *Problem) {
			p.Factors, p.Risk, p.Data = nil, nil, nil
			p.Uncertainty = &Uncertainty{Parameters: []UncertainParameter{{Name: "g", Upper: 1}}, Effects: []Effect{e}}
		}
	}
	cycle := make([]Expression, 1)
	cycle[0] = Expression{Operator: OpAbs, Operands: cycle}
	for want, spoil := range map[string]func(*Problem){
		"uses column 9":             formula(Expression{Operator: OpColumn, Item: 9}),
		"uses parameter -1":         formula(Expression{Operator: OpParameter, Item: -1}),
		"uses index 1":              formula(Expression{Operator: OpIndex, Item: 1}),
		"cannot have 0 operands":    formula(Expression{Operator: OpMax}),
		"operator 99 is unknown":    formula(Expression{Operator: 99}),
		"a number is NaN":           formula(Expression{Value: math.NaN()}),
		"where no column can":       formula(Expression{Operator: OpSin, Operands: []Expression{y}}),
		"p of a norm is 0":          formula(Expression{Operator: OpNorm, Operands: []Expression{{}, y}}),
		"nested more than":          formula(cycle[0]),
		"two functions":             func(p *Problem) { p.Functions = append(p.Functions, Function{}) },
		"a function and a range":    func(p *Problem) { p.Rows[0].Ranged = true },
		"and a random range":        func(p *Problem) { p.Factors[0].Outcomes[0].Changes[0].Field = Range },
		"first stage cannot use":    func(p *Problem) { p.Functions[0] = Function{Row: Objective, Stage: First, Expression: y} },
		"target is parameter 1":     func(p *Problem) { p.Factors[0].Outcomes[0].Changes[0].Target = Target{Parameter, 1, 0} },
		"is not binary":             func(p *Problem) { p.Columns[0].Upper = 2 },
		"cannot have 2 operands":    func(p *Problem) { p.Logic[0].Connective = Not },
		"must be binary":            func(p *Problem) { p.Disjunctions[0].Alternatives[1].Indicator = 1 },
		"already in an alternative": func(p *Problem) { p.Disjunctions[0].Alternatives[1].Rows = []int{0} },
		"is of the second":          func(p *Problem) { p.Columns[2].Stage = First },
		"no alternatives":           func(p *Problem) { p.Disjunctions[0].Alternatives = nil },
		"radius is -1":              func(p *Problem) { p.Risk.Radius = -1 },
		"5 data vectors":            func(p *Problem) { p.Data = p.Data[1:] },
		"no distance":               func(p *Problem) { p.Data[1][0] = math.Inf(1) },
		"cannot have both":          func(p *Problem) { p.Uncertainty = &Uncertainty{} },
		"not of the first stage":    uncertain(Effect{Column: 1}),
		"is in row 3":               uncertain(Effect{Row: 3}),
	} {
		p := withEveryPart()
		spoil(p)
		if err, _ := errors.AsType[*InputError](p.Validate()); err == nil || !strings.Contains(err.Message, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASampleKeepsEachScenariosDataAndCannotNameScenarios(t *testing.T) {
	p := withEveryPart()
	sample, err := p.Sample(t.Context(), 30, 1)
	if err != nil || sample.Validate() != nil {
		t.Fatal(err)
	}
	for k, outcome := range sample.Factors[0].Outcomes {
		if !slices.Equal(outcome.Changes, p.Scenario(int64(sample.Data[k][0])).Changes) {
			t.Errorf("draw %d has the data of another scenario", k)
		}
	}
	p.Risk = &Risk{Kind: Polytope}
	if _, err := p.Sample(t.Context(), 30, 1); err == nil {
		t.Error("a polytope's scenarios were sampled")
	}
}

func TestANonlinearProblemWithoutStagesOrScenariosHasOneStage(t *testing.T) {
	p := twoFactors()
	p.Factors, p.Disjunctions = nil, []Disjunction{{Alternatives: []Alternative{{Indicator: 0, Rows: []int{0}}}}}
	if err := p.Validate(); err != nil || slices.Contains(p.Stages(), Second) {
		t.Error(err, p.Stages())
	}
}
