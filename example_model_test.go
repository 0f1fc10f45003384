package sunder_test

import (
	"context"
	"fmt"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/pkg/model"
)

// A problem with a disjunction, logic, a convex cost and a risk, built without a file. A permit allows buying in bulk,
// and what is then still short costs its square.
func Example_disjunctions() {
	const permit, buy, short, none, bulk = 0, 1, 2, 3, 4
	p := &model.Problem{
		Columns: []model.Column{
			permit: {Name: "permit", Cost: 2, Upper: 1, Integer: true, Stage: model.First},
			buy:    {Name: "buy", Cost: 2, Upper: 10, Stage: model.Second},
			short:  {Name: "short", Upper: 10, Stage: model.Second},
			none:   {Name: "none", Upper: 1, Integer: true, Stage: model.Second},
			bulk:   {Name: "bulk", Upper: 1, Integer: true, Stage: model.Second},
		},
		Rows: []model.Row{
			{Terms: []model.Term{{Column: buy, Coefficient: 1}, {Column: short, Coefficient: 1}}, Sense: model.GreaterEqual},
			{Terms: []model.Term{{Column: buy, Coefficient: 1}}, Sense: model.Equal},
			{Terms: []model.Term{{Column: buy, Coefficient: 1}}, Sense: model.GreaterEqual, RHS: 4},
		},
		Disjunctions: []model.Disjunction{{Alternatives: []model.Alternative{
			{Indicator: none, Rows: []int{1}}, {Indicator: bulk, Rows: []int{2}},
		}}},
		Logic: []model.Proposition{
			{Connective: model.Implies, Operands: []model.Proposition{{Column: bulk}, {Column: permit}}},
		},
		Functions: []model.Function{{Row: model.Objective, Stage: model.Second, Expression: model.Expression{
			Operator: model.OpPower, Operands: []model.Expression{{Operator: model.OpColumn, Item: short}, {Value: 2}},
		}}},
		Factors: []model.Factor{{Outcomes: []model.Outcome{
			{Probability: 0.5, Changes: []model.Change{{Target: model.Target{Field: model.RHS}, Value: 2}}},
			{Probability: 0.5, Changes: []model.Change{{Target: model.Target{Field: model.RHS}, Value: 8}}},
		}}},
		Risk: &model.Risk{Kind: model.TotalVariation, Radius: 0.25},
	}
	result, err := sunder.Solve(context.Background(), p, sunder.Options{Threads: 1})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s %.2f\n", result.Status, *result.Objective)
	// Output: optimal 14.25
}
