package sunder_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/testfiles"
	"github.com/sunder-opt/sunder/pkg/model"
)

func robustMethods() []sunder.Method {
	return []sunder.Method{sunder.MethodCCG, sunder.MethodRobustBenders}
}

// agreeWithVertices checks a solve against the problem over its set's vertices, and the worst case that it names.
func agreeWithVertices(t *testing.T, p *model.Problem, reference *sunder.Result, options sunder.Options) {
	t.Helper()
	options.Gap = 1e-6
	result := solve(t, p, options)
	if result.Status != reference.Status || result.Status == sunder.StatusOptimal &&
		(!near(*result.Objective, *reference.Objective, 1e-5) || !near(*result.Bound, *reference.Objective, 1e-5)) {
		t.Fatalf("%s gives %v, and the vertices %v", options.Method, describe(result), describe(reference))
	}
	if result.Status != sunder.StatusOptimal {
		return
	}
	price, err := sunder.Evaluate(t.Context(), p, result.FirstStage, sunder.Options{Threads: 1})
	if err != nil || !price.Feasible || !near(*price.Objective, *result.Objective, 1e-6) || price.WorstCase == nil {
		t.Fatalf("%s: the first stage does not cost its objective %v: %+v, %v", options.Method, *result.Objective, price, err)
	}
	only := *p
	only.Uncertainty = &model.Uncertainty{Effects: p.Uncertainty.Effects, Constraints: p.Uncertainty.Constraints}
	for _, parameter := range p.Uncertainty.Parameters {
		parameter.Lower, parameter.Upper = result.WorstCase[parameter.Name], result.WorstCase[parameter.Name]
		only.Uncertainty.Parameters = append(only.Uncertainty.Parameters, parameter)
	}
	price, err = sunder.Evaluate(t.Context(), &only, result.FirstStage, sunder.Options{Threads: 1})
	if err != nil || !price.Feasible || !near(*price.Objective, *result.Objective, 1e-6) {
		t.Errorf("%s: the worst case %v does not cost %v: %+v, %v", options.Method, result.WorstCase, *result.Objective, price, err)
	}
}

func overVertices(t *testing.T, p *model.Problem) *sunder.Result {
	t.Helper()
	return solve(t, overPoints(p, verticesOf(p.Uncertainty)), sunder.Options{Method: sunder.MethodExtensive, Gap: 1e-7})
}

func TestRobustOptimaEqualThoseOverTheVertices(t *testing.T) {
	forSeeds(t, 2, func(t *testing.T, seed uint64) {
		p := drawRobust(seed, false)
		reference := overVertices(t, p)
		for _, method := range append(robustMethods(), sunder.MethodExtensive) {
			agreeWithVertices(t, p, reference, sunder.Options{Method: method, Threads: 1})
		}
	})
}

func TestRobustSolvesAgreeOnWorkers(t *testing.T) {
	program := clustertest.WorkerProgram(t)
	for k, method := range robustMethods() {
		p := drawRobust(uint64(22+k), false)
		agreeWithVertices(t, p, overVertices(t, p), sunder.Options{Method: method, Workers: 2, WorkerPath: program})
	}
}

func TestARobustSolveResumesFromAnyCheckpointOfEitherMethod(t *testing.T) {
	forSeeds(t, 10, func(t *testing.T, seed uint64) {
		p := drawRobust(seed, false)
		reference := overVertices(t, p)
		var saved [][]byte
		agreeWithVertices(t, p, reference, sunder.Options{Method: robustMethods()[seed%2], Checkpoints: recording(&saved)})
		for i := len(saved) - 1; i >= 0; i -= 1 + len(saved)/4 {
			for _, method := range robustMethods() {
				agreeWithVertices(t, p, reference, sunder.Options{Method: method, Checkpoints: sunder.Checkpoints{Resume: saved[i : i+1]}})
			}
		}
	})
}

func TestConvexRobustOptimaEqualThoseOverTheVertices(t *testing.T) {
	forSeeds(t, 4, func(t *testing.T, seed uint64) {
		p := drawRobust(seed, true)
		listed, options := overPoints(p, verticesOf(p.Uncertainty)), sunder.Options{Gap: 1e-7}
		if seed%3 == 0 { // columns without bounds, whose rays the extensive form follows best
			listed, options.Method = p, sunder.MethodExtensive
		}
		reference := solve(t, listed, options)
		for _, method := range robustMethods() {
			agreeWithVertices(t, p, reference, sunder.Options{Method: method, Threads: 1})
		}
	})
}

// allocation buys resources that congest, to serve demands of which so many may rise by a quarter.
func allocation(seed uint64, resources, customers int, budget float64) *model.Problem {
	r := rand.New(rand.NewPCG(seed, 7))
	p := &model.Problem{Uncertainty: &model.Uncertainty{Constraints: []model.Row{{Name: "budget", Sense: model.LessEqual, RHS: budget}}}}
	u := p.Uncertainty
	column := func(stage model.Stage, cost float64, coefficient float64) model.Term {
		p.Columns = append(p.Columns, model.Column{Name: fmt.Sprint("c", len(p.Columns)), Stage: stage, Cost: cost, Upper: math.Inf(1)})
		return model.Term{Column: len(p.Columns) - 1, Coefficient: coefficient}
	}
	for j := range customers {
		demand := 1 + 49*r.Float64()
		p.Rows = append(p.Rows, model.Row{Name: fmt.Sprint("demand", j), Sense: model.GreaterEqual, RHS: demand})
		u.Parameters = append(u.Parameters, model.UncertainParameter{Name: fmt.Sprint("u", j), Upper: 1})
		u.Effects = append(u.Effects, model.Effect{Row: j, Parameter: j, Column: model.NoColumn, Coefficient: -demand / 4})
		u.Constraints[0].Terms = append(u.Constraints[0].Terms, model.Term{Column: j, Coefficient: 1})
	}
	for i := range resources {
		bought, load := column(model.First, 40+10*r.Float64(), -1), column(model.Second, 0, 1)
		served := model.Row{Name: fmt.Sprint("load", i), Terms: []model.Term{load}}
		for j := range customers {
			use := column(model.Second, 0, r.Float64())
			p.Rows[j].Terms = append(p.Rows[j].Terms, use)
			served.Terms = append(served.Terms, model.Term{Column: use.Column, Coefficient: -1})
		}
		p.Functions = append(p.Functions, model.Function{Row: len(p.Rows), Expression: square(load.Column, r.Float64())})
		p.Rows = append(p.Rows, model.Row{Name: fmt.Sprint("room", i), Sense: model.LessEqual, Terms: []model.Term{bought, load}}, served)
	}
	return p
}

func TestAMillionVerticesAreNotListed(t *testing.T) {
	p := allocation(1, 4, 24, 8)
	var results []*sunder.Result
	for _, threads := range []int{1, 2} {
		result := solve(t, p, sunder.Options{Threads: threads})
		result.Stats.Seconds = 0
		results = append(results, result)
	}
	if r := results[0]; r.Status != sunder.StatusOptimal || r.Method != sunder.MethodCCG || r.Stats.OracleCalls > 10_000 {
		t.Errorf("got %v after %+v", describe(r), r.Stats)
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Errorf("one thread gives %+v, and two give %+v", results[0].Stats, results[1].Stats)
	}
	_, err := sunder.Solve(t.Context(), p, sunder.Options{Method: sunder.MethodExtensive})
	wantRefusal(t, err, "too many", "ccg")
}

func TestARobustFirstStageMayHaveDisjunctionsAndCurves(t *testing.T) {
	path := filepath.Join(t.TempDir(), "p.yaml")
	if err := os.WriteFile(path, []byte(`version: 1
first_stage:
  variables: {size: {upper: 20}}
  minimize: size^2
  disjunctions: [{small: [size <= 1], large: [size >= 4]}]
second_stage:
  variables: {buy: continuous}
  minimize: 6*buy
  constraints: [size + buy >= 3 + 2*g + h]
uncertainty: {parameters: {g: [0, 1], h: [0, 1]}, constraints: [g + h <= 1.5]}
`), 0o600); err != nil {
		t.Fatal(err)
	}
	p, err := sunder.Read(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	for _, method := range append(robustMethods(), sunder.MethodExtensive) {
		got := solve(t, p, sunder.Options{Method: method})
		if got.Status != sunder.StatusOptimal || !near(*got.Objective, 25, 1e-6) || got.WorstCase["h"] != 0.5 {
			t.Errorf("%s: got %v at %v", method, describe(got), got.WorstCase)
		}
	}
}

func TestARobustProblemMayLackAStage(t *testing.T) {
	for _, name := range []string{"x", "y"} {
		p := uncertain(t, fmt.Sprintf("Minimize\n %s\nSubject To\n a: %[1]s >= 1", name), model.Effect{Column: model.NoColumn, Coefficient: -2})
		for _, method := range robustMethods() {
			if got := solve(t, p, sunder.Options{Method: method}); got.Status != sunder.StatusOptimal ||
				!near(*got.Objective, 3, 1e-6) || got.WorstCase["u"] != 1 {
				t.Errorf("%s with %s alone: got %v at %v", method, name, describe(got), got.WorstCase)
			}
		}
	}
}

func TestTheSharedRobustModelsReachTheirOptimaByBothMethods(t *testing.T) {
	optima := modelOptima(t)
	optima["allocation-9.yaml"] = 1452154.36
	for _, pattern := range []string{"small/robust-*", "robust-*", "congested-location-*", "allocation-*"} {
		paths, _ := filepath.Glob(filepath.Join(testfiles.Shared(t, "models"), pattern))
		for _, path := range paths {
			p, err := sunder.Read(t.Context(), path)
			if err != nil {
				t.Fatal(err)
			}
			for _, method := range robustMethods() {
				got, want := solve(t, p, sunder.Options{Method: method, Gap: 1e-6}), optima[filepath.Base(path)]
				if got.Status != sunder.StatusOptimal || !near(*got.Objective, want, 2e-6) {
					t.Errorf("%s by %s: got %v, want %v", filepath.Base(path), method, describe(got), want)
				}
			}
		}
	}
}

func TestARobustSolveThatIsStoppedGoesOnFromItsCheckpoint(t *testing.T) {
	p := allocation(2, 3, 8, 2.5)
	for _, method := range robustMethods() {
		want := solve(t, p, sunder.Options{Method: method, Gap: 1e-5})
		ctx, cancel := context.WithCancel(t.Context())
		var last []byte
		stopped, err := sunder.Solve(ctx, p, sunder.Options{
			Method: method, Gap: 1e-5, Checkpoints: sunder.Checkpoints{Save: func(data []byte) error { last = data; return nil }},
			Progress: func(progress sunder.Progress) {
				if progress.Rounds >= want.Stats.Rounds/2 {
					cancel()
				}
			},
		})
		cancel()
		if err != nil || stopped.Status != sunder.StatusInterrupted || *stopped.Bound > *want.Objective {
			t.Fatalf("%s: got %+v, %v", method, stopped, err)
		}
		got := solve(t, p, sunder.Options{Method: method, Gap: 1e-5, Checkpoints: sunder.Checkpoints{Resume: [][]byte{last}}})
		if got.Status != sunder.StatusOptimal || !near(*got.Objective, *want.Objective, 1e-5) || len(got.WorstCase) != 8 {
			t.Errorf("%s: resumed to %v, want %v", method, describe(got), describe(want))
		}
	}
}

// uncertain gives a core in LP format the parameter u in [0, 1], with the effects.
func uncertain(t *testing.T, text string, effects ...model.Effect) *model.Problem {
	t.Helper()
	p := twoStage(t, text)
	p.Uncertainty = &model.Uncertainty{Parameters: []model.UncertainParameter{{Name: "u", Upper: 1}}, Effects: effects}
	return p
}

func TestARayOfTheRobustMasterIsFollowedIntoEveryScenario(t *testing.T) {
	// The recourse costs (1 + u·k)·x beyond 4, and the first guess at the worst case is u = 0, by the second row.
	const text = "Minimize\n -2 x + y\nSubject To\n a: y - x >= -4\n b: z >= 1"
	for k, want := range map[float64]sunder.Status{3: sunder.StatusOptimal, 0.5: sunder.StatusUnbounded} {
		p := uncertain(t, text, model.Effect{Row: 0, Column: 0, Coefficient: -k}, model.Effect{Row: 1, Column: model.NoColumn, Coefficient: 9})
		for _, method := range robustMethods() {
			got := solve(t, p, sunder.Options{Method: method})
			if got.Status != want || want == sunder.StatusOptimal && !near(*got.Objective, -2, 1e-6) {
				t.Errorf("%s at %v: got %v", method, k, describe(got))
			}
		}
	}
}

func TestAScenarioWithoutASecondStageIsNamed(t *testing.T) {
	p := uncertain(t, "Minimize\n x + y\nSubject To\n a: x + y >= 1\nBounds\n x <= 1\n y <= 1",
		model.Effect{Column: model.NoColumn, Coefficient: -2})
	for _, method := range robustMethods() {
		if got := solve(t, p, sunder.Options{Method: method}); got.Status != sunder.StatusInfeasible || !strings.Contains(got.Message, "u = 1") {
			t.Errorf("%s: got %v", method, describe(got))
		}
	}
	price, err := sunder.Evaluate(t.Context(), p, map[string]float64{"x": 1}, sunder.Options{})
	if err != nil || price.Feasible || !strings.Contains(price.Violations[0], "u = 1") || price.WorstCase["u"] != 1 {
		t.Errorf("got %+v, %v", price, err)
	}
}

func TestARobustSolveHeedsTheNodeLimit(t *testing.T) {
	p := uncertain(t, "Minimize\n 5 x1 + 6 x2 + 7 x3 + 9 y\nSubject To\n a: 7 x1 + 9 x2 + 11 x3 + y >= 30\nGeneral\n x1 x2 x3",
		model.Effect{Column: model.NoColumn, Coefficient: -7.5})
	for _, method := range robustMethods() {
		got := solve(t, p, sunder.Options{Method: method, NodeLimit: 1})
		if got.Status != sunder.StatusNodeLimit && got.Status != sunder.StatusOptimal || got.Stats.Nodes != 1 || *got.Bound > 25+1e-6 {
			t.Errorf("%s: got %v after %d nodes", method, describe(got), got.Stats.Nodes)
		}
	}
}

func TestWhatNoRobustMethodProvesIsRefusedByName(t *testing.T) {
	const text = "Minimize\n x + y\nSubject To\n a: x + y >= 1"
	effect := model.Effect{Column: model.NoColumn, Coefficient: -2}
	_, err := sunder.Solve(t.Context(), uncertain(t, text, effect), sunder.Options{Method: sunder.MethodTree})
	wantRefusal(t, err, "tree", "ccg")
	_, err = sunder.Solve(t.Context(), uncertain(t, text+"\nGeneral\n y", effect), sunder.Options{})
	wantRefusal(t, err, "integer", `"y"`)
	_, err = sunder.Solve(t.Context(), twoStage(t, text), sunder.Options{Method: sunder.MethodCCG})
	wantRefusal(t, err, "uncertainty set", "auto")
	empty := uncertain(t, text, effect)
	empty.Uncertainty.Constraints = []model.Row{{Name: "c", Terms: []model.Term{{Coefficient: 1}}, Sense: model.GreaterEqual, RHS: 2}}
	_, err = sunder.Solve(t.Context(), empty, sunder.Options{})
	wantRefusal(t, err, "uncertainty set is empty")
}
