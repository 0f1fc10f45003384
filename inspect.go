package sunder

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sunder-opt/sunder/pkg/model"
)

// ReportVersion is the version of the JSON form of a Report.
const ReportVersion = 1

// Report describes a problem, and what Solve would do with it.
type Report struct {
	Version  int    `json:"version"`
	Name     string `json:"name"`
	Maximize bool   `json:"maximize"`
	// Class names the kind of problem in words.
	Class       string    `json:"class"`
	FirstStage  StageSize `json:"first_stage"`
	SecondStage StageSize `json:"second_stage"` // of one scenario
	// Scenarios is nil where the distribution is continuous, or its size beyond floating point.
	Scenarios *float64   `json:"scenarios"`
	Random    Randomness `json:"random"`
	// Components counts the independent parts of one scenario, Subproblems the distinct parts of all scenarios, and
	// Blocks the master's cost variables. They are 0 where the problem is not decomposed.
	Components  int   `json:"components"`
	Subproblems int64 `json:"subproblems"`
	Blocks      int   `json:"blocks"`
	// ClosedForm says that the knapsack oracle can price every subproblem.
	ClosedForm bool `json:"closed_form"`
	// Method is what would run, and Reason says why. If Solve would refuse, Method is empty and Reason is the refusal.
	Method   Method   `json:"method"`
	Reason   string   `json:"reason"`
	Warnings []string `json:"warnings"`
}

// StageSize counts one stage of the core.
type StageSize struct {
	Columns  int `json:"columns"`
	Integers int `json:"integers"` // binaries included
	Binaries int `json:"binaries"`
	Rows     int `json:"rows"`
	Nonzeros int `json:"nonzeros"`
}

// Randomness counts the random numbers of the core by kind, and the independent parts of their distribution.
type Randomness struct {
	RightHandSides int `json:"right_hand_sides"` // ranges included
	Coefficients   int `json:"coefficients"`
	Costs          int `json:"costs"` // the constant included
	Bounds         int `json:"bounds"`
	Factors        int `json:"factors"`
	Marginals      int `json:"marginals"`
}

// Inspect describes p as Solve would see it under the options. A problem that Solve would refuse is described too.
func Inspect(ctx context.Context, p *model.Problem, options Options) (*Report, error) {
	j, err := newJob(ctx, p, options)
	if err != nil {
		return nil, err
	}
	if err := j.prepare(ctx); err != nil {
		return nil, err
	}
	report := &Report{Version: ReportVersion, Name: p.Name, Maximize: p.Maximize, Random: randomnessOf(j.problem)}
	report.FirstStage, report.SecondStage = j.stageSizes()
	report.Class = report.class()
	if count := j.problem.ScenarioCount(); len(j.problem.Marginals) == 0 && !math.IsInf(count, 1) {
		report.Scenarios = &count
	}
	var refusal *model.InputError
	if err := j.chooseMethod(ctx); errors.As(err, &refusal) {
		report.Reason = refusal.Message
	} else if err != nil {
		return nil, err
	} else {
		report.Method, report.Reason = j.method, j.reason
	}
	if j.plan != nil {
		report.Components, report.Subproblems = j.plan.Components, j.plan.Subproblems
		report.Blocks, report.ClosedForm = len(j.plan.Weights), j.plan.ClosedForm
		if groups := j.groups(); groups > 0 {
			report.Blocks = min(report.Blocks, groups)
		}
	}
	report.Warnings = append(append([]string{}, j.warnings...), scalingWarnings(j.problem)...)
	return report, nil
}

func (j *job) stageSizes() (first, second StageSize) {
	for k, stage := range j.problem.Stages() {
		size, c := &second, j.problem.Columns[k]
		if stage == model.First {
			size = &first
		}
		size.Columns++
		if c.Integer {
			size.Integers++
			if c.Lower > -1 && c.Upper < 2 {
				size.Binaries++
			}
		}
	}
	for _, row := range j.first.LP.Rows {
		first.Rows, first.Nonzeros = first.Rows+1, first.Nonzeros+len(row.Index)
	}
	second.Rows, second.Nonzeros = len(j.problem.Rows)-first.Rows, -first.Nonzeros
	for _, row := range j.problem.Rows {
		for _, term := range row.Terms {
			if term.Coefficient != 0 {
				second.Nonzeros++
			}
		}
	}
	return first, second
}

func randomnessOf(p *model.Problem) Randomness {
	targets := map[model.Target]bool{}
	for _, factor := range p.Factors {
		for _, outcome := range factor.Outcomes {
			for _, change := range outcome.Changes {
				targets[change.Target] = true
			}
		}
	}
	for _, marginal := range p.Marginals {
		targets[marginal.Target] = true
	}
	random := Randomness{Factors: len(p.Factors), Marginals: len(p.Marginals)}
	for target := range targets {
		switch target.Field {
		case model.RHS, model.Range:
			random.RightHandSides++
		case model.Coefficient:
			random.Coefficients++
		case model.Cost, model.Constant:
			random.Costs++
		case model.Lower, model.Upper:
			random.Bounds++
		}
	}
	return random
}

func (r *Report) class() string {
	if r.SecondStage.Columns == 0 && r.SecondStage.Rows == 0 {
		return "single-stage, " + r.FirstStage.kind("linear")
	}
	data := "stochastic"
	if r.Random.Factors+r.Random.Marginals == 0 {
		data = "deterministic"
	}
	return fmt.Sprintf("two-stage %s, %s first stage, %s recourse",
		data, r.FirstStage.kind("continuous"), r.SecondStage.kind("linear"))
}

func (s StageSize) kind(withoutIntegers string) string {
	if s.Integers == 0 {
		return withoutIntegers
	}
	kind := "integer"
	if s.Binaries == s.Integers {
		kind = "binary"
	}
	if s.Integers < s.Columns {
		return "mixed-" + kind
	}
	return kind
}
