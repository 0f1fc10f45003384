package risk_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/extensive"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/backend"
	"github.com/sunder-opt/sunder/internal/saddle"
	"github.com/sunder-opt/sunder/internal/testproblem"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/risk"
)

// drawScenarios has zero probabilities and repeated data.
func drawScenarios(random *rand.Rand, count, width int) risk.Scenarios {
	var s risk.Scenarios
	for j := range count {
		s.Probabilities, s.Names = append(s.Probabilities, float64(random.IntN(5)+max(0, 1-j))), append(s.Names, fmt.Sprint("s", j))
		vector := make([]float64, width)
		for e := range vector {
			vector[e] = float64(random.IntN(9)-2) / 4
		}
		s.Data = append(s.Data, vector)
	}
	floats.Scale(1/floats.Sum(s.Probabilities), s.Probabilities)
	return s
}

// drawCosts follows the data more or less closely, and has ties.
func drawCosts(random *rand.Rand, s risk.Scenarios) []float64 {
	costs, trend, grain := make([]float64, len(s.Data)), float64(random.IntN(3)*4), []float64{1, 1e6}[random.IntN(2)]
	for j := range costs {
		costs[j] = math.Round(grain*(trend*floats.Sum(s.Data[j])+3*random.NormFloat64())) / grain
	}
	return costs
}

func open(t testing.TB, r *model.Risk, s risk.Scenarios) risk.Set {
	t.Helper()
	set, err := risk.New(t.Context(), r, s, "")
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func solve(t *testing.T, set risk.Set, costs []float64) *saddle.Point {
	t.Helper()
	point, err := set.(saddle.Set).Solve(t.Context(), costs)
	if err != nil {
		t.Fatal(err)
	}
	if !near(floats.Sum(point.P), 1) || slices.Min(point.P) < 0 {
		t.Fatalf("%v is no distribution", point.P)
	}
	return point
}

func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-7*max(1, min(math.Abs(a), math.Abs(b)))
}

// plainRisk maximises over the set's definition, with each p within the given bounds, or returns -Inf.
func plainRisk(t *testing.T, set *testproblem.Polyhedron, costs, lower, upper []float64) float64 {
	t.Helper()
	p := &model.Problem{
		Maximize: true, Rows: set.Rows, Columns: slices.Repeat([]model.Column{{Upper: math.Inf(1)}}, set.Columns),
	}
	for j, v := range costs {
		if p.Columns[j] = (model.Column{Cost: v, Lower: lower[j], Upper: upper[j]}); math.IsInf(v, -1) {
			p.Columns[j] = model.Column{}
		}
	}
	solvers, _ := backend.Open("")
	optimum, err := solvers.Optimize(t.Context(), extensive.LP(p), lp.OptimizeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return -optimum.Objective
}

// dualValue is the dual objective at the point's multipliers, which bounds the risk from above.
func dualValue(r *model.Risk, form saddle.Form, q, costs, u []float64) float64 {
	total, peak, slopes := 0.0, math.Inf(-1), make([]float64, len(u))
	for i, v := range costs {
		if form.Slopes != nil {
			form.Slopes(i, slopes)
		}
		peak = max(peak, v+floats.Dot(slopes, u))
		switch {
		case q[i] == 0 || form.Peak == 1:
		case form.Pieces != nil:
			term := math.Inf(-1)
			for m := range form.Pieces(i) {
				value := floats.Dot(m.Slopes[:len(u)], u)
				if m.Mass > 0 {
					value += m.Mass * costs[m.To]
				}
				term = max(term, value)
			}
			total += term
		case u[1] == 0:
			total += q[i] * max(v, u[0])
		case r.Kind == model.KL:
			total += q[i] * (u[0] + u[1]*(r.Radius+math.Expm1((v-u[0])/u[1])))
		default:
			s := max(0, 1+(v-u[0])/(2*u[1]))
			total += q[i] * (u[0] + u[1]*(r.Radius+s*s-1))
		}
	}
	return total + form.Peak*peak
}

func divergence(kind model.RiskKind, p, q []float64) (sum float64) {
	for j := range p {
		switch {
		case p[j] == q[j]:
		case kind == model.ChiSquared:
			sum += (p[j] - q[j]) * (p[j] - q[j]) / q[j]
		case p[j] > 0:
			sum += p[j] * math.Log(p[j]/q[j])
		}
	}
	return sum
}

func check(t *testing.T, r *model.Risk, s risk.Scenarios, set risk.Set, costs []float64) {
	t.Helper()
	q, point := s.Probabilities, solve(t, set, costs)
	if plain := testproblem.PlainSet(r, q, s.Names, s.Data); plain != nil {
		if want := plainRisk(t, plain, costs, make([]float64, len(q)), slices.Repeat([]float64{1}, len(q))); !near(point.Risk, want) {
			t.Fatalf("%+v: the risk of %v is %v, and the plain LP gives %v", r, costs, point.Risk, want)
		}
		if plainRisk(t, plain, make([]float64, len(q)), point.P, point.P) != 0 {
			t.Fatalf("%+v: %v is outside the set", r, point.P)
		}
	} else if d := divergence(r.Kind, point.P, q); d > r.Radius+1e-9 {
		t.Fatalf("%+v: %v is at %v from %v", r, point.P, d, q)
	}
	if !math.IsInf(point.Risk, 0) {
		if bound := dualValue(r, set.(saddle.Set).Form(), q, costs, point.Multipliers); !near(bound, point.Risk) {
			t.Fatalf("%+v: the risk of %v is %v, and its multipliers prove only %v", r, costs, point.Risk, bound)
		}
	}
}

func TestEachSetAgreesWithItsPlainLPAndItsOptimalityConditions(t *testing.T) {
	for _, kind := range testproblem.RiskKinds() {
		t.Run(string(kind), func(t *testing.T) {
			for seed := range uint64(80) {
				random := rand.New(rand.NewPCG(seed, 1))
				s := drawScenarios(random, 1+random.IntN(14), random.IntN(4))
				r := testproblem.DrawRisk(random, kind, s.Probabilities, s.Names)
				set := open(t, r, s)
				for round := range 3 {
					costs := drawCosts(random, s)
					if round == 1 {
						costs[random.IntN(len(costs))] = math.Inf(-1)
					}
					check(t, r, s, set, costs)
				}
			}
		})
	}
}

func TestTheSearchesOfALargeWassersteinBallMissNoTarget(t *testing.T) {
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 2))
		s := drawScenarios(random, 300, []int{2, 5, 13}[seed%3])
		r := testproblem.DrawRisk(random, model.Wasserstein, nil, nil)
		set := open(t, r, s)
		for range 3 {
			costs := drawCosts(random, s)
			point, spent := solve(t, set, costs), 0.0
			for _, m := range point.Moves {
				spent += m.Mass * floats.Distance(s.Data[m.From], s.Data[m.To], max(1, r.Norm))
			}
			bound := dualValue(r, set.(saddle.Set).Form(), s.Probabilities, costs, point.Multipliers)
			if spent > r.Radius+1e-9 || !near(bound, point.Risk) {
				t.Fatalf("%+v: %v for a way of %v, against a bound of %v", r, point.Risk, spent, bound)
			}
		}
	}
}

func TestADivergenceIsExactAtAnyScale(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 3))
		s := drawScenarios(random, 2+random.IntN(200), 1)
		costs := drawCosts(random, s)
		for j := range costs {
			s.Probabilities[j] *= math.Pow(10, -float64(random.IntN(1+int(seed%9))))
			costs[j] = costs[j]*math.Pow(10, float64(random.IntN(1+int(seed%5)))) + 1e6*float64(seed%3)
		}
		floats.Scale(1/floats.Sum(s.Probabilities), s.Probabilities)
		r := &model.Risk{Kind: []model.RiskKind{model.KL, model.ChiSquared}[seed%2], Radius: math.Pow(10, 1-10*random.Float64())}
		check(t, r, s, open(t, r, s), costs)
	}
}

func TestAnInfiniteCostCountsWhereTheSetCanWeightIt(t *testing.T) {
	s := risk.Scenarios{Probabilities: []float64{1, 1, 0}, Data: [][]float64{{0}, {1}, {2}}}
	for kind, want := range map[model.RiskKind]float64{
		model.Worst: math.Inf(1), model.TotalVariation: math.Inf(1), model.Wasserstein: math.Inf(1),
		model.CVaR: 2, model.KL: 2, model.ChiSquared: 2,
	} {
		set := open(t, &model.Risk{Kind: kind, Alpha: 0.5, Radius: 1}, s)
		if got := solve(t, set, []float64{math.Inf(-1), 2, math.Inf(1)}).Risk; got != want {
			t.Errorf("%s gives %v, want %v", kind, got, want)
		}
	}
}

func TestAnEmptyOrMalformedSetIsRefusedByName(t *testing.T) {
	atLeast := func(name string, rhs float64) model.RiskConstraint {
		return model.RiskConstraint{Scenarios: []string{name}, Coefficients: []float64{1}, Sense: model.GreaterEqual, RHS: rhs}
	}
	s := risk.Scenarios{Probabilities: []float64{1, 1}, Names: []string{"low", "high"}, Data: [][]float64{{0}, {math.Inf(1)}}}
	for words, r := range map[string]model.Risk{
		"set is empty":        {Kind: model.Polytope, Constraints: []model.RiskConstraint{atLeast("low", 0.6), atLeast("high", 0.6)}},
		`did you mean "high"`: {Kind: model.Polytope, Constraints: []model.RiskConstraint{atLeast("highs", 0)}},
		"finite data":         {Kind: model.Moments},
		"alpha":               {Kind: model.CVaR, Alpha: 1},
		"radius":              {Kind: model.KL, Radius: math.NaN()},
		"norm":                {Kind: model.Wasserstein, Norm: 3},
		"var":                 {Kind: "var"},
	} {
		_, err := risk.New(t.Context(), &r, s, "")
		if _, ok := errors.AsType[*model.InputError](err); !ok || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func ExampleNew() {
	ctx, scenarios := context.Background(), risk.Scenarios{Probabilities: []float64{0.5, 0.25, 0.25}}
	set, _ := risk.New(ctx, &model.Risk{Kind: model.CVaR, Alpha: 0.5}, scenarios, "")
	fmt.Println(set.Worst(ctx, []float64{10, 30, 20}))
	// Output: [0 0.5 0.5] <nil>
}

// BenchmarkWorst moves the costs a little between calls, as a solve's rounds do.
func BenchmarkWorst(b *testing.B) {
	for _, c := range []struct {
		risk         model.Risk
		count, width int
	}{
		{model.Risk{Kind: model.CVaR, Alpha: 0.9}, 1e5, 1},
		{model.Risk{Kind: model.TotalVariation, Radius: 0.1}, 1e5, 1},
		{model.Risk{Kind: model.KL, Radius: 0.1}, 1e5, 1},
		{model.Risk{Kind: model.ChiSquared, Radius: 0.1}, 1e5, 1},
		{model.Risk{Kind: model.Wasserstein, Radius: 0.3}, 1e4, 5},
		{model.Risk{Kind: model.Wasserstein, Radius: 3}, 1e4, 40},
		{model.Risk{Kind: model.Wasserstein, Radius: 10}, 1e4, 120},
		{model.Risk{Kind: model.Moments, Tolerance: 0.05}, 1e3, 40},
	} {
		b.Run(fmt.Sprint(c.risk.Kind, "/", c.count, "x", c.width), func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 4))
			s := drawScenarios(random, c.count, c.width)
			set, costs := open(b, &c.risk, s), make([]float64, c.count)
			round := func() {
				for j := range costs {
					costs[j] = floats.Sum(s.Data[j]) + 0.2*random.Float64()
				}
				if _, err := set.Worst(b.Context(), costs); err != nil {
					b.Fatal(err)
				}
			}
			for round(); b.Loop(); {
				round()
			}
		})
	}
}
