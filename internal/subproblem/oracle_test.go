package subproblem_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/subproblem"
	"github.com/sunder-opt/sunder/internal/testproblem"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

func open(t *testing.T, p *model.Problem, way subproblem.Way) *subproblem.Oracle {
	t.Helper()
	template, err := program.NewTemplate(p)
	if err != nil {
		t.Fatal(err)
	}
	o, err := subproblem.Open(subproblem.Shards(p, template, subproblem.Settings{Way: way, Gap: 1e-6}, 1)[0])
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(o.Close)
	return o
}

func ask(t *testing.T, o oracle.Oracle, x []float64, query oracle.Query) oracle.Answer {
	t.Helper()
	answers, err := o.Separate(t.Context(), []oracle.Point{{X: x, Query: query}})
	if err != nil {
		t.Fatal(err)
	}
	return answers[0]
}

// corners lists the binary first stages that keep the first stage's rows.
func corners(t *testing.T, p *model.Problem) (points [][]float64) {
	t.Helper()
	template, err := program.NewTemplate(p)
	if err != nil {
		t.Fatal(err)
	}
	n := len(template.First.Cost)
next:
	for bits := range 1 << n {
		x := make([]float64, n)
		for j := range x {
			x[j] = float64(bits >> j & 1)
		}
		for _, row := range template.First.Rows {
			if row.Excess(x) > 0 {
				continue next
			}
		}
		points = append(points, x)
	}
	return points
}

func TestNoCutOfAnyQueryPassesACostAndLagrangianCutsRiseAboveTheRelaxation(t *testing.T) {
	raised := map[oracle.Query]int{}
	for seed := range uint64(40) {
		p := testproblem.Draw(seed, testproblem.Shape{Tame: true, Columns: 4})
		p = testproblem.Complicate(p, seed, testproblem.Extras{BinaryFirst: true, Integers: true})
		points := corners(t, p)
		if len(points) < 2 {
			continue
		}
		between := make([]float64, len(points[0]))
		for j := range between {
			between[j] = (points[0][j] + 2*points[len(points)-1][j]) / 3
		}
		reference := open(t, p, subproblem.Lagrangian)
		for _, way := range []subproblem.Way{subproblem.Lagrangian, subproblem.LiftProject, subproblem.BasicSteps} {
			o := open(t, p, way)
			relaxed := ask(t, o, between, oracle.Relaxed)
			cuts := slices.Concat(relaxed.Cuts, ask(t, o, points[0], oracle.Exact).Cuts, ask(t, o, points[1], oracle.Convexified).Cuts)
			for _, query := range []oracle.Query{oracle.Strengthened, oracle.Convexified} {
				answer := ask(t, o, between, query)
				if cuts = append(cuts, answer.Cuts...); way == subproblem.Lagrangian &&
					answer.Values[0].Cost > relaxed.Values[0].Cost+1e-3 {
					raised[query]++
				}
			}
			for _, x := range points {
				costs := ask(t, reference, x, oracle.Exact).Values
				for _, cut := range cuts {
					cost := costs[cut.Block]
					if cut.Feasibility && !math.IsInf(cost.Cost, 1) {
						cost.Cost = 0
					}
					if !cost.Bound && cut.At(x) > cost.Cost+1e-6*max(1, math.Abs(cost.Cost)) {
						t.Fatalf("seed %d, way %d: a cut is %v at %v, where the cost is %v", seed, way, cut.At(x), x, cost.Cost)
					}
				}
			}
		}
	}
	if raised[oracle.Strengthened] < 3 || raised[oracle.Convexified] < 3 {
		t.Errorf("too few cuts rose above the relaxation: %v", raised)
	}
}

func TestALongSearchStopsWhenItIsCancelled(t *testing.T) {
	// A market split problem of this size would take years.
	random := rand.New(rand.NewPCG(1, 1))
	p := &model.Problem{Columns: []model.Column{{Name: "x", Upper: 1, Integer: true, Stage: model.First}}}
	p.Rows = make([]model.Row, 9)
	for j := 1; j <= 80; j++ {
		p.Columns = append(p.Columns, model.Column{Upper: 1, Integer: true, Stage: model.Second})
		for i := range p.Rows {
			size := float64(random.IntN(100))
			p.Rows[i].Terms, p.Rows[i].RHS = append(p.Rows[i].Terms, model.Term{Column: j, Coefficient: size}), p.Rows[i].RHS+size/2
		}
	}
	for i := range p.Rows {
		p.Rows[i].RHS = math.Floor(p.Rows[i].RHS)
	}
	for _, wait := range []time.Duration{10 * time.Millisecond, 700 * time.Millisecond} {
		ctx, cancel := context.WithTimeout(t.Context(), wait)
		_, err := open(t, p, subproblem.Lagrangian).Separate(ctx, []oracle.Point{{X: []float64{0}}})
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("after %v: %v, want the context's error", wait, err)
		}
	}
}
