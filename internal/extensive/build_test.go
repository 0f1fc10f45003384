package extensive

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/model"
)

func change(field model.Field, row, column int, value float64) model.Change {
	return model.Change{Target: model.Target{Field: field, Row: row, Column: column}, Value: value}
}

// example has its first-stage column and row last, and a random row without second-stage columns.
func example() *model.Problem {
	return &model.Problem{
		Maximize: true, Constant: 1,
		Columns: []model.Column{{Name: "y", Cost: 4, Upper: 9}, {Name: "y@1", Cost: 2, Upper: 1, Integer: true}},
		Rows: []model.Row{
			{Name: "link", Sense: model.LessEqual, Terms: []model.Term{{Column: 0, Coefficient: 1}}},
			{Name: "need", Sense: model.GreaterEqual, Terms: []model.Term{{Column: 1, Coefficient: 1}}},
			{Name: "own", RHS: 1, Terms: []model.Term{{Column: 1, Coefficient: 3}}},
		},
		Factors: []model.Factor{{Outcomes: []model.Outcome{
			{Probability: 0.25, Changes: []model.Change{
				change(model.Coefficient, 0, 1, -5), change(model.Range, 0, 0, 2), change(model.Cost, 0, 0, 8),
				change(model.Cost, 0, 1, 6), change(model.Constant, 0, 0, 9), change(model.Lower, 0, 0, -1),
			}},
			{Probability: 0.75},
			{Probability: 0, Changes: []model.Change{change(model.RHS, 1, 0, 1), change(model.Upper, 0, 0, 7)}},
		}}},
	}
}

func TestEachScenarioGetsItsOwnWeightedCopy(t *testing.T) {
	p := example()
	form, err := Build(t.Context(), p)
	if err = errors.Join(err, form.Validate()); err != nil {
		t.Fatal(err)
	}
	inf := math.Inf(1)
	single := func(j int32, lower, upper float64) lp.Row {
		return lp.Row{Index: []int32{j}, Value: []float64{1}, Lower: lower, Upper: upper}
	}
	want := &lp.Problem{
		Cost: []float64{-3, -2, -3, 0}, Lower: []float64{0, -1, 0, 0}, Upper: []float64{1, 9, 9, 7},
		Integer: []bool{true, false, false, false},
		Rows: []lp.Row{
			{Index: []int32{0}, Value: []float64{3}, Lower: 1, Upper: 1},
			{Index: []int32{1, 0}, Value: []float64{1, -5}, Lower: -2}, single(0, 0, inf),
			single(2, -inf, 0), single(0, 0, inf),
			single(3, -inf, 0), single(0, 1, inf),
		},
	}
	if got := LP(form); !reflect.DeepEqual(got, want) || form.Constant != 3 || form.Columns[0].Name != "y@1" {
		t.Errorf("got %+v with the constant %v, want %+v with 3", got, form.Constant, want)
	}
	if !reflect.DeepEqual(p, example()) {
		t.Errorf("the original became %+v", p)
	}
}

func TestAVastFormIsRefusedBeforeItIsBuilt(t *testing.T) {
	for _, factors := range []int{40, 2000} {
		p := example()
		for range factors {
			coin := model.Factor{Outcomes: []model.Outcome{{Probability: 0.5}, {Probability: 0.5}}}
			p.Factors = append(p.Factors, coin)
		}
		var input *model.InputError
		if _, err := Build(t.Context(), p); !errors.As(err, &input) || !strings.Contains(err.Error(), "--samples") {
			t.Errorf("got %v", err)
		}
	}
}

func TestBuildHonoursItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Build(ctx, example()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
