package sunder_test

import (
	"context"
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/testproblem"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

func TestWorkersAgreeWithTheExtensiveFormHoweverManyThereAre(t *testing.T) {
	program := clustertest.WorkerProgram(t)
	forSeeds(t, 12, func(t *testing.T, seed uint64) {
		p := testproblem.Draw(seed, testproblem.Shape{})
		agree(t, p, extensive(t, p), "workers", sunder.Options{
			Method: sunder.MethodDisjunctive, Workers: []int{1, 2, 5}[seed%3], WorkerPath: program,
		})
	})
}

func TestASolveRepeatsExactlyOnOneThreadOrTwo(t *testing.T) {
	p := branching(t)
	var results []*sunder.Result
	for _, threads := range []int{1, 2} {
		result := solve(t, p, sunder.Options{Threads: threads, Oracle: sunder.OracleClassical, NodeLimit: 10})
		result.Stats.Seconds = 0
		results = append(results, result)
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Errorf("got %+v and %+v", results[0].Stats, results[1].Stats)
	}
}

func TestTheClosedFormAgreesWithTheLPOracles(t *testing.T) {
	p := branching(t)
	want := solve(t, p, sunder.Options{Oracle: sunder.OracleKnapsack, Relax: true})
	for _, kind := range []sunder.OracleKind{sunder.OracleClassical, sunder.OracleUnified, sunder.OraclePareto} {
		if got := solve(t, p, sunder.Options{Oracle: kind, Relax: true}); !near(*got.Objective, *want.Objective, 1e-6) {
			t.Errorf("%s gives %v, and the closed form %v", kind, *got.Objective, *want.Objective)
		}
	}
}

func TestALimitThatHasPassedGivesAResultWithNulls(t *testing.T) {
	p := branching(t)
	forEveryWay(t, func(t *testing.T, options sunder.Options) {
		options.TimeLimit = time.Nanosecond
		text, err := json.Marshal(solve(t, p, options))
		if want := `"status":"time_limit","objective":null,"bound":null,"gap":null`; err != nil ||
			!strings.Contains(string(text), want) || !strings.Contains(string(text), `"warnings":[]`) {
			t.Errorf("got %s, %v", text, err)
		}
	})
}

func TestANodeLimitBracketsAMaximumFromTheRightSides(t *testing.T) {
	p := branching(t)
	optimum := -*solve(t, p, sunder.Options{Gap: 1e-7}).Objective + 1000
	p.Maximize, p.Constant = true, 1000
	for j := range p.Columns {
		p.Columns[j].Cost *= -1
	}
	for _, method := range []sunder.Method{sunder.MethodTree, sunder.MethodSequential, sunder.MethodExtensive} {
		result := solve(t, p, sunder.Options{Method: method, NodeLimit: 2})
		if result.Status != sunder.StatusNodeLimit || *result.Bound < optimum {
			t.Fatalf("%s: got %v around %v", method, describe(result), optimum)
		}
		if result.Objective != nil {
			wantCost(t, p, result)
			if gap := (*result.Bound - *result.Objective) / math.Abs(*result.Objective); !near(*result.Gap, gap, 1e-12) {
				t.Errorf("%s: the gap is %v, want %v", method, *result.Gap, gap)
			}
		}
	}
}

func TestEvaluateNamesWhatAFirstStageViolates(t *testing.T) {
	p := twoStage(t, "Minimize\n x + 3 y\nSubject To\n d: x + y >= 0\n cap: 2 x <= 17\nBounds\n x <= 9\n y <= 4\nGenerals\n x",
		firstRHS(2, 6))
	for x, want := range map[float64]string{2.5: "whole", 9: `row "cap"`, -1: "bounds", 1: `scenario "B"`} {
		got, err := sunder.Evaluate(t.Context(), p, map[string]float64{"x": x}, sunder.Options{})
		if err != nil || got.Feasible || got.Objective != nil || !strings.Contains(got.Violations[0], want) {
			t.Errorf("x = %v: got %+v, %v; want a mention of %s", x, got, err, want)
		}
	}
	got, err := sunder.Evaluate(t.Context(), p, map[string]float64{"x": 3}, sunder.Options{})
	if err != nil || !got.Feasible || *got.FirstStageCost != 3 || *got.RecourseCost != 4.5 || *got.Objective != 7.5 {
		t.Errorf("got %+v, %v; want 3 + 4.5", got, err)
	}
	_, err = sunder.Evaluate(t.Context(), p, map[string]float64{"x": 3, "z": 1}, sunder.Options{})
	wantRefusal(t, err, `"z"`)
	_, err = sunder.Evaluate(t.Context(), p, nil, sunder.Options{})
	wantRefusal(t, err, `"x"`)
}

func TestInspectDescribesAProblemThatSolveWouldRefuse(t *testing.T) {
	p := twoStage(t, "Minimize\n 3 x + 4 y\nSubject To\n d: 0.000001 x + 200000 y >= 0\nGenerals\n y", firstRHS(1, 3))
	report, err := sunder.Inspect(t.Context(), p, sunder.Options{Method: sunder.MethodTree})
	if err != nil || report.Method != "" || !strings.Contains(report.Reason, "--relax") || *report.Scenarios != 2 ||
		!strings.Contains(report.Class, "integer recourse") || report.Random.RightHandSides != 1 ||
		report.SecondStage != (sunder.StageSize{Columns: 1, Integers: 1, Rows: 1, Nonzeros: 2}) ||
		len(report.Warnings) != 1 || !strings.Contains(report.Warnings[0], `row "d", column "x"`) {
		t.Errorf("got %+v, %v", report, err)
	}
}

// tampered changes the first answer of a sound oracle.
type tampered func(*oracle.Answer)

func (change tampered) Separate(ctx context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	answers, err := shortfall{[]float64{200}}.Separate(ctx, points)
	change(&answers[0])
	return answers, err
}

func TestAnOracleThatBreaksItsContractFailsTheSolve(t *testing.T) {
	p := &model.Problem{Columns: []model.Column{{Name: "x", Cost: 5, Upper: 100, Stage: model.First}}}
	for want, change := range map[string]tampered{
		"0 values":    func(a *oracle.Answer) { a.Values = nil },
		"gave no cut": func(a *oracle.Answer) { a.Cuts = nil },
		"is invalid":  func(a *oracle.Answer) { a.Cuts[0].Constant += 10 },
		"index 7":     func(a *oracle.Answer) { a.Cuts[0].Index[0] = 7 },
		"block is 1":  func(a *oracle.Answer) { a.Cuts[0].Block = 1 },
		"not finite":  func(a *oracle.Answer) { a.Cuts[0].Slope[0] = math.NaN() },
	} {
		options := sunder.Options{Recourse: &sunder.Recourse{Oracle: change, Weights: []float64{1}}}
		if _, err := sunder.Solve(t.Context(), p, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a mention of %q", err, want)
		}
	}
}
