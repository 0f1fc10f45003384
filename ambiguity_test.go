package sunder_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	form "github.com/sunder-opt/sunder/internal/extensive"
	"github.com/sunder-opt/sunder/internal/testfiles"
	"github.com/sunder-opt/sunder/internal/testproblem"
	"github.com/sunder-opt/sunder/pkg/model"
)

// drawAverse gives a random problem a set of the seed's kind, and returns that as its definition reads, or nil.
func drawAverse(seed uint64, shape testproblem.Shape) (*model.Problem, *testproblem.Polyhedron) {
	p, random, kinds := testproblem.Draw(seed, shape), rand.New(rand.NewPCG(seed, 7)), testproblem.RiskKinds()
	for k := 0; seed%3 == 0 && k < len(p.Factors[0].Outcomes); k++ {
		changes := &p.Factors[0].Outcomes[k].Changes
		*changes = append(*changes, model.Change{Target: model.Target{Field: model.Constant}, Value: float64(random.IntN(9))})
	}
	var q []float64
	var names []string
	for k := range int64(p.ScenarioCount()) {
		q, names = append(q, p.Scenario(k).Probability), append(names, p.Scenario(k).Name)
		p.Data = append(p.Data, []float64{float64(random.IntN(5)), random.Float64()})
	}
	p.Risk = testproblem.DrawRisk(random, kinds[seed%uint64(len(kinds))], q, names)
	return p, testproblem.PlainSet(p.Risk, q, names, p.Data)
}

// dualised is min bᵀy with Aᵀy ≥ each scenario's whole loss, where A·p ≤ b is the set: a problem without risk.
func dualised(t *testing.T, p *model.Problem, set *testproblem.Polyhedron) *model.Problem {
	t.Helper()
	whole, duals := &model.Problem{Maximize: p.Maximize}, make([]model.Row, set.Columns)
	sign, first := map[bool]float64{false: 1, true: -1}[p.Maximize], 0
	for k := range int64(p.ScenarioCount()) {
		alone := *p
		alone.Risk, alone.Factors = nil, []model.Factor{{Outcomes: []model.Outcome{{Probability: 1, Changes: p.Scenario(k).Changes}}}}
		flat, err := form.Build(t.Context(), &alone)
		if err != nil {
			t.Fatal(err)
		}
		place := make([]int, len(flat.Columns))
		for j, c := range flat.Columns {
			if place[j] = j; k == 0 && c.Stage == model.First {
				first++
			} else if c.Name = fmt.Sprint(c.Name, "/", k); j >= first {
				place[j] = len(whole.Columns)
			}
			duals[k].Terms = append(duals[k].Terms, model.Term{Column: place[j], Coefficient: -sign * c.Cost})
			if c.Cost = 0; place[j] == len(whole.Columns) {
				whole.Columns = append(whole.Columns, c)
			}
		}
		duals[k].RHS = sign * flat.Constant
		for _, row := range flat.Rows {
			for e := range row.Terms {
				row.Terms[e].Column = place[row.Terms[e].Column]
			}
			whole.Rows = append(whole.Rows, row)
		}
	}
	for i, row := range set.Rows {
		y := model.Column{Name: fmt.Sprint("dual", i), Cost: sign * row.RHS, Stage: model.Second}
		if row.Sense != model.LessEqual {
			y.Lower = math.Inf(-1)
		}
		if row.Sense != model.GreaterEqual {
			y.Upper = math.Inf(1)
		}
		for _, term := range row.Terms {
			duals[term.Column].Terms = append(duals[term.Column].Terms, model.Term{Column: len(whole.Columns), Coefficient: term.Coefficient})
		}
		whole.Columns = append(whole.Columns, y)
	}
	for _, row := range duals {
		row.Sense = model.GreaterEqual
		whole.Rows = append(whole.Rows, row)
	}
	for i := range whole.Rows {
		whole.Rows[i].Name = fmt.Sprint("row", i)
	}
	return whole
}

// averseReference solves the independent dual where there is one, and else the extensive form.
func averseReference(t *testing.T, p *model.Problem, set *testproblem.Polyhedron) *sunder.Result {
	t.Helper()
	if set == nil {
		return solve(t, p, sunder.Options{Method: sunder.MethodExtensive, Gap: 1e-7})
	}
	return extensive(t, dualised(t, p, set))
}

// agreeAverse is agree, and checks that the scenarios' costs under the worst distribution make up the objective.
func agreeAverse(t *testing.T, p *model.Problem, reference *sunder.Result, name string, options sunder.Options) {
	t.Helper()
	options.ScenarioCosts = true
	result := agree(t, p, reference, name, options)
	if result.Status != sunder.StatusOptimal {
		return
	}
	price, err := sunder.Evaluate(t.Context(), p, result.FirstStage, sunder.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	total, mass := *price.FirstStageCost, 0.0
	for scenario, weight := range result.WorstDistribution {
		if mass += weight; weight > 0 {
			total += weight * *result.ScenarioCosts[scenario]
		}
	}
	if !near(total, *result.Objective, 1e-7) || !near(mass, 1, 1e-9) || len(result.ScenarioCosts) != int(p.ScenarioCount()) {
		t.Errorf("%s: %v does not make up %v, but %v", name, result.WorstDistribution, *result.Objective, total)
	}
}

func TestUnderRiskEveryMethodAgreesWithAnIndependentDual(t *testing.T) {
	forSeeds(t, 1, func(t *testing.T, seed uint64) {
		p, set := drawAverse(seed, testproblem.Shape{})
		reference, all := averseReference(t, p, set), configurations()
		all["extensive"] = sunder.Options{Method: sunder.MethodExtensive}
		for _, name := range []string{
			"extensive", "sequential", "tree", "every node", []string{"single cut", "unstabilized", "in-out"}[seed%3],
			[]string{"two groups", "pareto", "trust region", "disjunctive", "auto"}[seed%5],
		} {
			agreeAverse(t, p, reference, fmt.Sprintf("%s under %+v", name, p.Risk), all[name])
		}
	})
}

func TestUnderRiskCuttingPlaneAndLargerTreesAgreeWithAnIndependentDual(t *testing.T) {
	forSeeds(t, 3, func(t *testing.T, seed uint64) {
		p, set := drawAverse(seed, testproblem.Shape{Binary: true, Tame: true, Columns: 7})
		agreeAverse(t, p, averseReference(t, p, set), "cutting-plane", sunder.Options{Method: sunder.MethodCuttingPlane})
		p, set = drawAverse(seed, testproblem.Shape{Tame: true, Columns: 20})
		agreeAverse(t, p, averseReference(t, p, set), "disjunctive", configurations()["every node"])
	})
}

func TestUnderRiskIntegerRecourseAgreesWithAnIndependentDual(t *testing.T) {
	forSeeds(t, 3, func(t *testing.T, seed uint64) {
		p, set := drawAverse(seed, testproblem.Shape{Binary: true, Tame: true, Columns: 4})
		for k := range p.Columns {
			if c := &p.Columns[k]; c.Stage == model.Second {
				c.Integer = k%2 == 0
			} else if seed%5 > 0 {
				c.Integer, c.Lower = true, max(c.Lower, c.Upper-1)
			}
		}
		agreeAverse(t, p, averseReference(t, p, set), "auto", sunder.Options{Threads: 1})
	})
}

func TestRiskStartsAtTheExpectationAndGrowsWithTheRadius(t *testing.T) {
	forSeeds(t, 6, func(t *testing.T, seed uint64) {
		p, _ := drawAverse(seed, testproblem.Shape{Tame: true})
		p.Risk = nil
		mean := solve(t, p, sunder.Options{Gap: 1e-7, Threads: 1})
		if mean.Status != sunder.StatusOptimal {
			return
		}
		kind := []model.RiskKind{model.TotalVariation, model.Wasserstein, model.KL, model.ChiSquared, model.CVaR}[seed%5]
		last := *mean.Objective
		for _, size := range []float64{0, 1e-6, 0.05, 0.4, 0.95} {
			r := &model.Risk{Kind: kind, Radius: size}
			if kind == model.CVaR {
				r = &model.Risk{Kind: kind, Alpha: size}
			}
			result := solve(t, p, sunder.Options{Risk: r, Gap: 1e-7, Threads: 1})
			if result.Status != sunder.StatusOptimal {
				t.Fatalf("%+v: %v", r, describe(result))
			}
			if now := *result.Objective; !near(now, last, 1e-6) && (size == 0 || (now < last) != p.Maximize) {
				t.Errorf("%+v gives %v, after %v", r, now, last)
			}
			last = *result.Objective
		}
	})
}

func TestUnderRiskASolveResumedFromAnyCheckpointEndsTheSame(t *testing.T) {
	forSeeds(t, 9, func(t *testing.T, seed uint64) {
		p, _ := drawAverse(seed, testproblem.Shape{Tame: true, Columns: 10})
		var saved [][]byte
		want := solve(t, p, sunder.Options{Gap: 1e-7, Threads: 1, Checkpoints: recording(&saved)})
		for k := 0; k < len(saved); k += 1 + len(saved)/4 {
			options := resume(saved[k])
			agreeAverse(t, p, want, "resumed", options)
			options.Risk = &model.Risk{Kind: model.TotalVariation, Radius: 0.123}
			_, err := sunder.Solve(t.Context(), p, options)
			wantRefusal(t, err, "another problem")
		}
	})
}

// stocking buys at 1 before demand is known, and at 3 after. The greatest demand has no probability.
func stocking(maximize bool) *model.Problem {
	sign := map[bool]float64{false: 1, true: -1}[maximize]
	p := &model.Problem{
		Maximize: maximize,
		Columns: []model.Column{
			{Name: "early", Cost: sign, Upper: math.Inf(1), Stage: model.First},
			{Name: "late", Cost: 3 * sign, Upper: math.Inf(1), Stage: model.Second},
		},
		Rows: []model.Row{{
			Name: "demand", Sense: model.GreaterEqual, Terms: []model.Term{{Column: 0, Coefficient: 1}, {Column: 1, Coefficient: 1}},
		}},
		Factors: make([]model.Factor, 1),
	}
	for k, name := range []string{"low", "high", "never"} {
		p.Factors[0].Outcomes = append(p.Factors[0].Outcomes, model.Outcome{
			Name: name, Probability: []float64{0.505, 0.505, 0}[k], Changes: []model.Change{{Value: []float64{2, 4, 10}[k]}},
		})
	}
	return p
}

func TestAScenarioWithoutProbabilityCountsWhereTheSetCanWeightIt(t *testing.T) {
	for _, c := range []struct {
		risk        model.Risk
		cost, never float64
	}{
		{model.Risk{Kind: model.TotalVariation, Radius: 0.1}, 4 + 0.1*18, 0.1},
		{model.Risk{Kind: model.Wasserstein, Radius: 0.6}, 4 + 0.1*18, 0.1},
		{model.Risk{Kind: model.CVaR, Alpha: 0.9}, 4, 0},
		{model.Risk{Kind: model.KL, Radius: 5}, 4, 0},
	} {
		for _, method := range []sunder.Method{sunder.MethodAuto, sunder.MethodExtensive} {
			for sign, p := range map[float64]*model.Problem{1: stocking(false), -1: stocking(true)} {
				got := solve(t, p, sunder.Options{Risk: &c.risk, Method: method, ScenarioCosts: true, Threads: 1})
				if !near(*got.Objective, sign*c.cost, 1e-6) || !near(got.WorstDistribution["never"], c.never, 1e-6) ||
					!near(*got.ScenarioCosts["never"], sign*18, 1e-5) {
					t.Errorf("%s under %+v: %v with %v", method, c.risk, describe(got), got.WorstDistribution)
				}
			}
		}
	}
}

func TestUnderRiskTheOptimumIsTheSameHoweverManyWorkersThereAre(t *testing.T) {
	program := clustertest.WorkerProgram(t)
	for _, workers := range []int{1, 2, 5} {
		got := solve(t, stocking(false), sunder.Options{
			Risk: &model.Risk{Kind: model.Wasserstein, Radius: 0.6}, Workers: workers, WorkerPath: program,
		})
		if got.Status != sunder.StatusOptimal || !near(*got.Objective, 5.8, 1e-6) || got.Stats.Workers == 0 {
			t.Errorf("%d workers: %v", workers, describe(got))
		}
	}
}

func TestScenarioCostsNeedNoRisk(t *testing.T) {
	for _, method := range []sunder.Method{sunder.MethodSequential, sunder.MethodExtensive} {
		got := solve(t, stocking(true), sunder.Options{Method: method, ScenarioCosts: true})
		if got.WorstDistribution != nil || *got.ScenarioCosts["high"] != 0 || !near(*got.ScenarioCosts["never"], -18, 1e-9) {
			t.Errorf("%s: got %+v", method, got)
		}
	}
}

func TestRiskTakesTheBlocksOfAnOwnOracleForScenarios(t *testing.T) {
	p := &model.Problem{Columns: stocking(false).Columns[:1]}
	p.Columns[0].Upper = 20
	options := sunder.Options{
		Recourse: &sunder.Recourse{Oracle: shortfall{[]float64{2, 4, 10}}, Weights: []float64{0.5, 0.5, 0}},
		Risk:     &model.Risk{Kind: model.TotalVariation, Radius: 0.9},
	}
	if got := solve(t, p, options); !near(*got.Objective, 10-1/3.6, 1e-6) || len(got.WorstDistribution) != 3 {
		t.Errorf("got %v with %v", describe(got), got.WorstDistribution)
	}
	options.Recourse.Weights = []float64{1, 1, 1}
	_, err := sunder.Solve(t.Context(), p, options)
	wantRefusal(t, err, "sum to 1")
}

func TestRiskOverTooManyScenariosAdvisesASample(t *testing.T) {
	p := stocking(false)
	p.Factors = append(p.Factors, slices.Repeat([]model.Factor{{Outcomes: []model.Outcome{{Probability: 0.5}, {Probability: 0.5}}}}, 30)...)
	_, err := sunder.Solve(t.Context(), p, sunder.Options{Risk: &model.Risk{Kind: model.Worst}})
	wantRefusal(t, err, "--samples")
}

func TestTheRiskModelsReachTheirOptimaOnThreadsAndOnWorkers(t *testing.T) {
	optima, program := modelOptima(t), clustertest.WorkerProgram(t)
	paths, _ := filepath.Glob(filepath.Join(testfiles.Shared(t, "models", "small"), "risk-*.yaml"))
	for _, path := range paths {
		p, err := sunder.Read(t.Context(), path)
		if err != nil {
			t.Fatal(err)
		}
		for _, options := range []sunder.Options{{}, {Method: sunder.MethodExtensive}, {Workers: 2, WorkerPath: program}} {
			options.Gap = 1e-7
			got, want := solve(t, p, options), optima[filepath.Base(path)]
			if got.Status != sunder.StatusOptimal || !near(*got.Objective, want, 1e-5) {
				t.Errorf("%s: got %v, want %v", filepath.Base(path), describe(got), want)
			}
		}
	}
}

// Each column covers one demand at a price of 1. Two demands are fixed, and two share a factor and a distribution.
func TestAScenarioCostsTheSumOfItsComponentsHoweverTheyAreMerged(t *testing.T) {
	p := &model.Problem{Columns: []model.Column{{Name: "x", Upper: 1, Stage: model.First}}}
	for i := range 6 {
		p.Columns = append(p.Columns, model.Column{Name: fmt.Sprint("y", i), Cost: 1, Upper: math.Inf(1), Stage: model.Second})
		p.Rows = append(p.Rows, model.Row{
			Name: fmt.Sprint("r", i), Sense: model.GreaterEqual, RHS: float64(max(0, 3-i)),
			Terms: []model.Term{{Column: i + 1, Coefficient: 1}},
		})
	}
	p.Rows = append(p.Rows, model.Row{
		Name: "joint", Sense: model.GreaterEqual, Terms: []model.Term{{Column: 3, Coefficient: 1}, {Column: 4, Coefficient: 1}},
	})
	for _, demands := range []map[int][]float64{{2: {30, 1, 20}}, {4: {100, 200, 300}, 5: {300, 100, 200}}, {3: {4000, 1000, 4000, 2000, 3000}}} {
		var factor model.Factor
		for _, row := range slices.Sorted(maps.Keys(demands)) {
			for k, demand := range demands[row] {
				if k == len(factor.Outcomes) {
					factor.Outcomes = append(factor.Outcomes, model.Outcome{Probability: float64(1 - min(k, 1))})
				}
				factor.Outcomes[k].Changes = append(factor.Outcomes[k].Changes, model.Change{Target: model.Target{Row: row}, Value: demand})
			}
		}
		p.Factors = append(p.Factors, factor)
	}
	price, err := sunder.Evaluate(t.Context(), p, map[string]float64{"x": 0}, sunder.Options{ScenarioCosts: true})
	if err != nil {
		t.Fatal(err)
	}
	for k := range int64(p.ScenarioCount()) {
		scenario, want := p.Scenario(k), 5.0
		for _, change := range scenario.Changes {
			want += change.Value
		}
		if got := *price.ScenarioCosts[scenario.Name]; !near(got, want, 1e-9) {
			t.Errorf("%s costs %v, want %v", scenario.Name, got, want)
		}
	}
}

func TestUnderRiskAChangeOfUnitsChangesNoAnswer(t *testing.T) {
	forSeeds(t, 3, func(t *testing.T, seed uint64) {
		p, set := drawAverse(3*seed+1, testproblem.Shape{Tame: seed%3 == 0, Columns: 8})
		reference := averseReference(t, p, set)
		factor := testproblem.Rescale(p, seed, 1+int(seed%3))
		result := solve(t, p, sunder.Options{Gap: 1e-6, Threads: 1})
		if result.Status != reference.Status || result.Objective != nil &&
			!near(*result.Objective/factor, *reference.Objective, 1e-5+2e-9/factor) {
			t.Errorf("%+v: got %v, want %g times %v", p.Risk, describe(result), factor, describe(reference))
		}
	})
}
