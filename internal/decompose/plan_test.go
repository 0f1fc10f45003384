package decompose_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/sunder-opt/sunder/internal/decompose"
	"github.com/sunder-opt/sunder/pkg/model"
)

// shortages returns min x + Σ cost_k y_k subject to x + y_k ≥ d_k, where d_k is 1, 2, … or outcomes, equally likely.
// If joined, one more row ties the y together.
func shortages(costs []float64, outcomes int, joined bool) *model.Problem {
	p := &model.Problem{Columns: []model.Column{{Name: "x", Cost: 1, Upper: 9, Stage: model.First}}}
	tie := model.Row{Name: "tie", Sense: model.LessEqual, RHS: 1e6}
	for k, cost := range costs {
		y := model.Term{Column: k + 1, Coefficient: 1}
		p.Columns = append(p.Columns, model.Column{Name: fmt.Sprint("y", k), Cost: cost, Upper: 1e3, Stage: model.Second})
		p.Rows = append(p.Rows,
			model.Row{Name: fmt.Sprint("d", k), Sense: model.GreaterEqual, Terms: []model.Term{{Coefficient: 1}, y}})
		factor := model.Factor{Name: fmt.Sprint("demand", k)}
		for o := range outcomes {
			factor.Outcomes = append(factor.Outcomes, model.Outcome{
				Probability: 1 / float64(outcomes),
				Changes:     []model.Change{{Target: model.Target{Row: k}, Value: float64(o + 1)}},
			})
		}
		p.Factors, tie.Terms = append(p.Factors, factor), append(tie.Terms, y)
	}
	if joined {
		p.Rows = append(p.Rows, tie)
	}
	return p
}

func split(t testing.TB, p *model.Problem, groups int) *decompose.Plan {
	t.Helper()
	plan, err := decompose.Split(t.Context(), p, decompose.Options{Groups: groups})
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestAComponentSeesOnlyTheFactorsThatTouchIt(t *testing.T) {
	p := shortages([]float64{1, 2}, 2, false)
	p.Factors[1].Outcomes[0].Probability = 0.25
	plan := split(t, p, 0)
	if want := []float64{0.375, 0.375, 0.25, 0.5}; plan.Components != 2 || !slices.Equal(plan.Weights, want) {
		t.Errorf("%d components with weights %v, want 2 with %v", plan.Components, plan.Weights, want)
	}
	if got, want := plan.Source(3), `outcome 2 of "demand1"`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestIdenticalOutcomesAndComponentsAreMerged(t *testing.T) {
	p := shortages([]float64{3, 3}, 4, false)
	for _, factor := range p.Factors {
		factor.Outcomes[3].Changes[0].Value = 1
	}
	if got, want := split(t, p, 0).Weights, []float64{1, 0.5, 0.5}; !slices.Equal(got, want) {
		t.Errorf("weights %v, want %v", got, want)
	}
}

func TestRandomFirstStageCostsAndConstantsCountWithTheirProbability(t *testing.T) {
	p := shortages([]float64{1}, 2, false)
	p.Maximize, p.Constant = true, 10
	outcome := &p.Factors[0].Outcomes[0]
	outcome.Changes = append(outcome.Changes, model.Change{Target: model.Target{Field: model.Cost}, Value: 5},
		model.Change{Target: model.Target{Field: model.Constant}, Value: 20})
	first, err := decompose.FirstStageOf(p)
	if err != nil || first.Constant != -15 || first.LP.Cost[0] != -3 || len(first.LP.Rows) != 0 {
		t.Errorf("got %+v, %v", first, err)
	}
}

func TestWhatCannotBeDecomposedIsRefusedWithARemedy(t *testing.T) {
	integer, continuous := shortages([]float64{1}, 2, false), shortages([]float64{1}, 2, false)
	integer.Columns[1].Integer = true
	continuous.Marginals = []model.Marginal{{Target: model.Target{Field: model.Cost, Column: 1}, Scale: 1}}
	for want, p := range map[string]*model.Problem{
		`"y0" is integer`: integer, "--method extensive": integer, "--samples": continuous,
		"1e+10 scenarios, too many to list; use --samples": shortages(make([]float64, 10), 10, true),
	} {
		var refusal *model.InputError
		_, err := decompose.Split(t.Context(), p, decompose.Options{})
		if !errors.As(err, &refusal) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestSplitStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := decompose.Split(ctx, shortages([]float64{1}, 2, false), decompose.Options{})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestShardsHoldEverySubproblemOnceAndOnlyTheirOwnOutcomes(t *testing.T) {
	whole := split(t, shortages([]float64{1, 2, 3}, 6, true), 0)
	for _, groups := range []int{1, 7, 216, 1000} {
		plan, seen, next := whole.Regroup(groups), map[[3]float64]bool{}, 0
		for _, shard := range plan.Shards(5) {
			if err := shard.Validate(); err != nil || shard.First != next {
				t.Fatalf("the shard from block %d, after %d: %v", shard.First, next, err)
			}
			next += shard.Blocks
			family := &shard.Families[0]
			if held := len(family.Factors[0].Probability); groups > 7 && held > 3 {
				t.Errorf("a fifth of the work holds %d of 6 outcomes", held)
			}
			cursor := decompose.NewCursor(family)
			for index := family.Begin; index < family.End; index++ {
				cursor.Move(index)
				seen[[3]float64(cursor.RHS)] = true
			}
		}
		if len(seen) != 216 || next != min(groups, 216) {
			t.Errorf("%d groups: %d subproblems in %d blocks", groups, len(seen), next)
		}
	}
}

func TestShardsKeepTogetherScenariosThatDifferOnlyInCosts(t *testing.T) {
	p := shortages([]float64{1}, 12, false)
	for k := range p.Factors[0].Outcomes {
		p.Factors[0].Outcomes[k].Changes = []model.Change{
			{Target: model.Target{Field: model.RHS}, Value: float64(k % 3)},
			{Target: model.Target{Field: model.Cost, Column: 1}, Value: float64(k)},
		}
	}
	for _, shard := range split(t, p, 0).Shards(4) {
		if shard.Blocks != 4 {
			t.Errorf("the shard from block %d has %d blocks, want 4", shard.First, shard.Blocks)
		}
	}
}

func TestADamagedShardIsRejected(t *testing.T) {
	data, err := msgpack.Marshal(split(t, shortages([]float64{1, 2}, 3, true), 4).Shards(2)[1])
	if err != nil {
		t.Fatal(err)
	}
	for name, damage := range map[string]func(*decompose.Shard, *decompose.Family){
		"version":     func(s *decompose.Shard, _ *decompose.Family) { s.Version++ },
		"blocks":      func(s *decompose.Shard, _ *decompose.Family) { s.Starts[1] = 0 },
		"columns":     func(s *decompose.Shard, _ *decompose.Family) { s.Columns = 0 },
		"pattern":     func(_ *decompose.Shard, f *decompose.Family) { f.W.Start[1] = 99 },
		"core":        func(_ *decompose.Shard, f *decompose.Family) { f.Core[0] = math.NaN() },
		"slot":        func(_ *decompose.Shard, f *decompose.Family) { f.Factors[0].Slot[0] = -1 },
		"shared slot": func(_ *decompose.Shard, f *decompose.Family) { f.Factors[0].Slot[0] = f.Factors[1].Slot[0] },
		"outcomes":    func(_ *decompose.Shard, f *decompose.Family) { f.Factors[0].Skipped++ },
		"probability": func(_ *decompose.Shard, f *decompose.Family) { f.Factors[1].Probability[0] = -1 },
	} {
		var shard decompose.Shard
		if err := errors.Join(msgpack.Unmarshal(data, &shard), shard.Validate()); err != nil {
			t.Fatal(err)
		}
		if damage(&shard, &shard.Families[0]); shard.Validate() == nil {
			t.Errorf("damage to the %s passed", name)
		}
	}
}

func BenchmarkCursor(b *testing.B) {
	family := &split(b, shortages([]float64{1, 2, 3}, 100, true), 1).Shards(1)[0].Families[0]
	cursor := decompose.NewCursor(family)
	for index := int64(0); b.Loop(); index++ {
		cursor.Move(index % family.End)
	}
}

func TestShardsHaveSharesInProportionToTheirSubproblems(t *testing.T) {
	plan := split(t, shortages([]float64{1, 2}, 7, true), 0)
	for _, shard := range plan.Shards(5) {
		if want := float64(shard.Blocks) / float64(len(plan.Weights)); math.Abs(shard.Share-want) > 1e-12 {
			t.Errorf("%d of %d blocks have the share %v", shard.Blocks, len(plan.Weights), shard.Share)
		}
	}
}
