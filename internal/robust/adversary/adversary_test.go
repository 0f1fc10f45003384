package adversary

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp/backend"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/model"
)

// transport serves demands of like size from depots of little room, so that the cost has many local maxima. Some
// parameters lower a demand, and with wide deviations some scenarios are infeasible.
func transport(r *rand.Rand, customers int, constraints []model.Row) *model.Problem {
	const depots = 4
	p := &model.Problem{Uncertainty: &model.Uncertainty{Constraints: constraints}}
	for i := range depots {
		p.Rows = append(p.Rows, model.Row{Name: fmt.Sprint("room", i), Sense: model.LessEqual, RHS: 3.45 * float64(customers)})
	}
	for j := range customers {
		demand := model.Row{Name: fmt.Sprint("demand", j), RHS: 10}
		for i := range depots {
			term := model.Term{Column: len(p.Columns), Coefficient: 1}
			p.Columns = append(p.Columns, model.Column{
				Name: fmt.Sprint("y", i, j), Cost: 1 + 9*r.Float64()*r.Float64(), Upper: 9, Stage: model.Second,
			})
			demand.Terms, p.Rows[i].Terms = append(demand.Terms, term), append(p.Rows[i].Terms, term)
		}
		effect := model.Effect{Row: len(p.Rows), Parameter: j, Column: model.NoColumn, Coefficient: -6 - 3*r.Float64()}
		if r.IntN(6) == 0 {
			effect.Coefficient *= -1
		}
		p.Rows, p.Uncertainty.Effects = append(p.Rows, demand), append(p.Uncertainty.Effects, effect)
		p.Uncertainty.Parameters = append(p.Uncertainty.Parameters, model.UncertainParameter{Name: fmt.Sprint("u", j), Upper: 1})
	}
	return p
}

// Each tree starts from a mild scenario, so that it must find the worst case itself.
func TestTheExactSearchFindsTheWorstVertex(t *testing.T) {
	solvers, _ := backend.Open("")
	const customers = 9
	for seed := range uint64(12) {
		r := rand.New(rand.NewPCG(seed, 3))
		var rows []model.Row
		for i := range []int{1, 1, 3, 5}[seed%4] {
			row := model.Row{Name: fmt.Sprint("set", i), Sense: model.LessEqual, RHS: 4 - float64(seed%4)/2}
			for j := range customers {
				if term := (model.Term{Column: j, Coefficient: 1}); i == 0 {
					row.Terms = append(row.Terms, term)
				} else if term.Coefficient = 3*r.Float64() - 0.5; r.IntN(2) == 0 {
					row.Terms = append(row.Terms, term)
				}
			}
			rows = append(rows, row)
		}
		p := transport(r, customers, rows)
		template := must(program.NewTemplate(p))
		second, set := must(SecondStage(template, false)), must(NewSet(t.Context(), solvers, p.Uncertainty))
		searcher := must(NewSearcher(solvers, second, p.Uncertainty))
		a := must(New(t.Context(), set, second, searcher, 1))
		want := must(a.Climb(t.Context(), nil, Case{}, must(set.Vertices(t.Context(), 10_000))))
		for _, boxed := range slices.Compact([]bool{false, !set.countable}) {
			got := Case{Scenario: make([]float64, customers), Cost: math.Inf(-1)}
			faces := []*face{set.root(got.Scenario)}
			for faces[0].boxed = boxed; len(faces) > 0 && !got.Infeasible(); {
				faces = must(a.deal(t.Context(), nil, faces, firstBudget, &got))
			}
			if got.Cost != want.Cost && !(math.Abs(got.Cost/want.Cost-1) <= 1e-6) || !set.Contains(got.Scenario) {
				t.Errorf("seed %d: the worst case costs %v at %v, not %v at %v", seed, want.Cost, want.Scenario, got.Cost, got.Scenario)
			}
		}
		searcher.Close()
		set.Close()
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
