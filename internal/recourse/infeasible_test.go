package recourse_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/sunder-opt/sunder/internal/recourse"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// pipeline carries a flow of at most x₀ through some links. Scenario Sk needs a flow of 2 + k/8.
func pipeline(links, scenarios int) *model.Problem {
	p := firstStageOnly(1)
	before := 0
	for range links {
		link := addColumn(p, 1, 0, inf)
		addRow(p, model.LessEqual, 0, term(link, 1), term(before, -1))
		before = link
	}
	need := model.Target{Field: model.RHS, Row: addRow(p, model.GreaterEqual, 2, term(before, 1))}
	p.Factors = make([]model.Factor, 1)
	for k := range scenarios {
		p.Factors[0].Outcomes = append(p.Factors[0].Outcomes, model.Outcome{
			Name: fmt.Sprint("S", k), Probability: 1 / float64(scenarios),
			Changes: []model.Change{{Target: need, Value: 2 + float64(k)/8}},
		})
	}
	return p
}

func TestEachFeasibilityCutOfABlockNamesItsOwnScenario(t *testing.T) {
	answer := newEngine(t, pipeline(3, 3), 1, 1, recourse.Settings{}).ask(t, oracle.Point{X: []float64{1}})
	if len(answer.Cuts) == 0 {
		t.Fatal("no cut")
	}
	for _, cut := range answer.Cuts {
		if want := fmt.Sprintf(`scenario "S%.0f"`, 8*(cut.Constant-2)); cut.Source != want {
			t.Errorf("the cut %+v comes from %s", cut, want)
		}
	}
}

func TestAnInfeasiblePointIsPricedInFullOnlyWhileThatIsCheap(t *testing.T) {
	const scenarios = 8
	for links, wantCuts := range map[int]int{3: scenarios, 2000: 1} {
		e := newEngine(t, pipeline(links, scenarios), 0, 1, recourse.Settings{})
		answer := e.ask(t, oracle.Point{X: []float64{1}})
		if len(answer.Cuts) != wantCuts {
			t.Errorf("%d links: %d cuts, want %d", links, len(answer.Cuts), wantCuts)
		}
		for block, v := range answer.Values {
			if priced := block < wantCuts; v.Bound == priced || !math.IsInf(v.Cost, 0) || v.Cost > 0 != priced {
				t.Errorf("%d links: block %d has the value %+v", links, block, v)
			}
		}
		x, flow := []float64{4}, 2+(scenarios-1)/16.0
		if got, want := e.cost(x, e.ask(t, oracle.Point{X: x})), 4+float64(links)*flow; !near(got, want) {
			t.Errorf("%d links: a feasible point then costs %v, want %v", links, got, want)
		}
	}
}
