package group_test

import (
	"context"
	"math"
	"reflect"
	"testing"

	"github.com/sunder-opt/sunder/internal/group"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

type fixed oracle.Answer

func (f fixed) Separate(context.Context, []oracle.Point) ([]oracle.Answer, error) {
	return []oracle.Answer{oracle.Answer(f)}, nil
}

func TestAGroupIsTheWeightedMeanOfItsBlocks(t *testing.T) {
	inner := fixed{
		Values: []oracle.Value{{Cost: 4}, {Cost: 8}, {Cost: math.Inf(-1), Source: "a"}, {Cost: math.Inf(1), Source: "b"}},
		Cuts: []oracle.Cut{
			{Block: 0, Constant: 0, Index: []int32{0}, Slope: []float64{4}},
			{Block: 1, Constant: 12, Index: []int32{1}, Slope: []float64{-4}},
			{Block: 3, Feasibility: true, Constant: 1},
		},
	}
	grouped := group.New(inner, []float64{3, 1, 1, 0}, 2)
	feasibility := oracle.Cut{Block: 1, Feasibility: true, Constant: 1}
	want := oracle.Answer{
		Values: []oracle.Value{{Cost: 5}, {Cost: math.Inf(1), Source: "b"}},
		Cuts:   []oracle.Cut{{Constant: 3, Index: []int32{0, 1}, Slope: []float64{3, -1}}, feasibility},
	}
	answers, err := grouped.Separate(t.Context(), []oracle.Point{{X: []float64{1, 1}}})
	if err != nil || !reflect.DeepEqual(answers[0], want) || !reflect.DeepEqual(grouped.Weights, []float64{4, 1}) {
		t.Errorf("got %+v with the weights %v, %v; want %+v", answers, grouped.Weights, err, want)
	}
	answers, _ = grouped.Separate(t.Context(), []oracle.Point{{X: []float64{1, 1}, T: []float64{5, 0}}})
	if !reflect.DeepEqual(answers[0].Cuts, []oracle.Cut{feasibility}) {
		t.Errorf("a group whose estimate is right gave a cut: %+v", answers[0].Cuts)
	}
}
