package checkpoint_test

import (
	"bytes"
	"testing"

	"github.com/sunder-opt/sunder/internal/checkpoint"
	"github.com/sunder-opt/sunder/pkg/model"
)

func TestEveryPartOfAProblemCountsInItsIdentityButUnusedData(t *testing.T) {
	identity := func(p model.Problem) []byte {
		p.Columns, p.Rows = []model.Column{{Name: "x"}}, []model.Row{{}}
		return checkpoint.Identify(&p)
	}
	plain, data := identity(model.Problem{}), [][]float64{{1}}
	if !bytes.Equal(plain, identity(model.Problem{Data: data, Risk: &model.Risk{Kind: model.Expectation}})) {
		t.Error("data count without a risk")
	}
	seen := map[string]bool{string(plain): true}
	function := []model.Function{{Expression: model.Expression{Operator: model.OpParameter}}}
	for k, p := range []model.Problem{
		{Disjunctions: []model.Disjunction{{Alternatives: []model.Alternative{{Rows: []int{0}}, {}}}}},
		{Disjunctions: []model.Disjunction{{Alternatives: []model.Alternative{{}, {Rows: []int{0}}}}}},
		{Logic: []model.Proposition{{}}}, {Logic: []model.Proposition{{Connective: model.Or}}},
		{Functions: function, Parameters: []float64{1}}, {Functions: function, Parameters: []float64{2}},
		{Functions: []model.Function{{}}}, {Functions: []model.Function{{ForAll: &model.IndexSet{}}}},
		{Uncertainty: &model.Uncertainty{}}, {Uncertainty: &model.Uncertainty{Effects: []model.Effect{{}}}},
		{Risk: &model.Risk{Kind: model.CVaR}}, {Risk: &model.Risk{Kind: model.CVaR, Weight: new(0.0)}},
		{Risk: &model.Risk{Kind: model.Moments}}, {Risk: &model.Risk{Kind: model.Moments}, Data: data},
	} {
		if seen[string(identity(p))] {
			t.Errorf("problem %d has the identity of an earlier one", k)
		}
		seen[string(identity(p))] = true
	}
}
