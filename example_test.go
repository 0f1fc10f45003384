package sunder_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// A baker bakes whole loaves at 1 each before knowing the demand, and buys in what is short at 3.
func ExampleSolve() {
	demand := func(loaves, probability float64) model.Outcome {
		return model.Outcome{
			Probability: probability,
			Changes:     []model.Change{{Target: model.Target{Field: model.RHS, Row: 0}, Value: loaves}},
		}
	}
	problem := &model.Problem{
		Columns: []model.Column{
			{Name: "bake", Cost: 1, Upper: 100, Integer: true, Stage: model.First},
			{Name: "buy", Cost: 3, Upper: math.Inf(1), Stage: model.Second},
		},
		Rows: []model.Row{{
			Name: "demand", Sense: model.GreaterEqual,
			Terms: []model.Term{{Column: 0, Coefficient: 1}, {Column: 1, Coefficient: 1}},
		}},
		Factors: []model.Factor{{Outcomes: []model.Outcome{demand(20, 0.25), demand(40, 0.5), demand(80, 0.25)}}},
	}
	result, err := sunder.Solve(context.Background(), problem, sunder.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: bake %v for %.2f\n", result.Status, result.FirstStage["bake"], *result.Objective)
	// Output: optimal: bake 40 for 70.00
}

// shortfall prices each demand's shortfall d − x at its square, which no linear program can say.
type shortfall struct{ demands []float64 }

func (s shortfall) Separate(_ context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	answers := make([]oracle.Answer, len(points))
	for i, point := range points {
		for block, demand := range s.demands {
			short := max(demand-point.X[0], 0)
			cost, slope := short*short, -2*short
			answers[i].Values = append(answers[i].Values, oracle.Value{Cost: cost})
			// The cost is convex, so its tangent is a valid cut.
			answers[i].Cuts = append(answers[i].Cuts, oracle.Cut{
				Block: block, Constant: cost - slope*point.X[0], Index: []int32{0}, Slope: []float64{slope},
			})
		}
	}
	return answers, nil
}

// An oracle of the caller's own stands in for the second stage.
func ExampleRecourse() {
	problem := &model.Problem{
		Columns: []model.Column{{Name: "bake", Cost: 5, Upper: 100, Integer: true, Stage: model.First}},
	}
	result, err := sunder.Solve(context.Background(), problem, sunder.Options{
		Method:   sunder.MethodDisjunctive,
		Recourse: &sunder.Recourse{Oracle: shortfall{[]float64{20, 40, 80}}, Weights: []float64{0.25, 0.5, 0.25}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: bake %v for %.2f\n", result.Status, result.FirstStage["bake"], *result.Objective)
	// Output: optimal: bake 70 for 375.00
}
