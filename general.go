package sunder

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/master"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/reform"
	"github.com/sunder-opt/sunder/internal/robust/adversary"
	"github.com/sunder-opt/sunder/internal/subproblem"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

const (
	// mostScenarios bounds the scenarios that are priced by a program each.
	mostScenarios = 1e6
	// scenarioShards multiplies the number of shards, because searches differ in length far more than LPs do.
	scenarioShards = 2
)

// general is a problem that has more than linear rows and an integer first stage, or that is solved as if it had.
type general struct {
	template *program.Template
	// first is the flat first stage. Hidden columns follow the model's.
	first *program.Program
	// written is the first stage before its reformulation, and within the model's own bounds.
	written *program.Program
	program.Survey
}

// generalize reformulates the first stage, and surveys the second.
func (j *job) generalize(ctx context.Context) error {
	if j.general != nil {
		return nil
	}
	template, err := program.NewTemplate(j.problem)
	if err != nil {
		return err
	}
	if set := j.problem.Uncertainty; set != nil {
		if template.Core.Uncertainty, err = adversary.Narrow(ctx, j.backend, set); err != nil {
			return err
		}
	}
	written, err := template.FirstStage()
	if err != nil {
		return err
	}
	first, err := reform.Flatten(ctx, j.backend, written.Clone(), reform.Style(j.options.Reformulation))
	if err != nil {
		return err
	}
	n := len(j.first.Names)
	template.First.Lower, template.First.Upper = first.Lower[:n:n], first.Upper[:n:n]
	j.general = &general{template: template, first: first, written: written, Survey: template.Survey(j.problem.Factors)}
	if j.options.Relax {
		clear(first.Integer)
	}
	return nil
}

// discreteRecourse reports whether the scenarios' costs may be nonconvex.
func (j *job) discreteRecourse() bool {
	return j.general != nil && j.general.Discrete() && !j.options.Relax && j.options.Recourse == nil
}

// nonBinaryLink returns the name of a first-stage column that the second stage depends on and that is not binary.
func (g *general) nonBinaryLink() (name string, found bool) {
	for _, k := range g.Linking {
		if width := g.first.Upper[k] - g.first.Lower[k]; width > 0 && !(g.first.Integer[k] && width < 2) {
			return g.first.Names[k], true
		}
	}
	return "", false
}

// boxed reports whether every first-stage column that the second stage depends on has finite bounds.
func (g *general) boxed() bool {
	return !slices.ContainsFunc(g.Linking, func(k int32) bool { return math.IsInf(g.first.Upper[k]-g.first.Lower[k], 1) })
}

// masterProblem returns the first stage as the master takes it, still without blocks.
func (j *job) masterProblem() master.Problem {
	g := j.general
	if g == nil {
		return master.Problem{First: j.first.LP, Constant: j.first.Constant, Names: j.first.Names}
	}
	p := master.Problem{
		First: g.first.Problem, Constant: g.first.Constant, Names: g.first.Names, Curves: g.first.Curves, Curved: g.Curved,
	}
	if j.discreteRecourse() {
		p.Nonconvex = &master.Nonconvexity{
			Linking: g.Linking, StrengthenRoot: j.method == MethodInteger || j.method == MethodSpatial,
			Convexify: j.method == MethodSpatial || j.method == MethodLiftProject,
		}
	}
	return p
}

func (j *job) scenarioSettings() subproblem.Settings {
	settings := subproblem.Settings{
		Solver: j.options.Solver, Style: reform.Style(j.options.Reformulation), Gap: j.gap(), Relax: j.options.Relax,
	}
	if j.discreteRecourse() {
		settings.Way = map[Method]subproblem.Way{
			MethodHull: subproblem.NormalForm, MethodLiftProject: subproblem.LiftProject, MethodSpatial: subproblem.BasicSteps,
		}[j.method]
	}
	return settings
}

// requireListable refuses a distribution whose scenarios cannot have a program each.
func (j *job) requireListable() error {
	if len(j.problem.Marginals) > 0 {
		return refuse("the distribution is continuous, so its scenarios cannot be listed; use --samples N to solve a sample")
	}
	if count := j.problem.ScenarioCount(); count > mostScenarios {
		return refuse("the distribution has %.4g scenarios, too many to list; use --samples N to solve a sample", count)
	}
	return nil
}

// openScenarios returns an oracle with a block for each scenario, in order, and their probabilities. It needs
// j.general. The caller releases it.
func (j *job) openScenarios(ctx context.Context) (blocks oracle.Oracle, weights []float64, release func(), err error) {
	if err := j.requireListable(); err != nil {
		return nil, nil, nil, err
	}
	var shards []fanout.Shard
	for _, shard := range subproblem.Shards(j.problem, j.general.template, j.scenarioSettings(), scenarioShards*j.shards()) {
		shards = append(shards, fanout.Shard{
			Span: fanout.Span{First: len(weights), Blocks: len(shard.Scenarios)}, Scenarios: shard,
		})
		for _, scenario := range shard.Scenarios {
			weights = append(weights, scenario.Probability)
		}
	}
	blocks, release, err = j.fanOut(ctx, shards)
	return blocks, weights, release, err
}

// complete returns the cheapest values of the hidden columns to go with the model's first stage, after it, and the
// first stage's cost. Where there are none it returns nil and +Inf.
func (j *job) complete(ctx context.Context, x []float64) ([]float64, float64, error) {
	first := j.general.first.Clone()
	first.Given = len(x)
	// The model's own linear rows are checked elsewhere, to the tolerance of a solution and not to that of an LP.
	first.Rows = slices.DeleteFunc(first.Rows, func(row lp.Row) bool {
		return !slices.ContainsFunc(row.Index, func(k int32) bool { return int(k) >= len(x) }) &&
			!row.Breaks(x, first.Integer, tolerance.Feasibility)
	})
	solver, err := outer.New(j.backend, first)
	if err != nil {
		return nil, 0, err
	}
	defer solver.Close()
	for _, margin := range []float64{0, tolerance.Feasibility} {
		for k, v := range x {
			if !first.Integer[k] {
				solver.SetBounds(k, v-margin*max(1, math.Abs(v)), v+margin*max(1, math.Abs(v)))
			} else {
				solver.SetBounds(k, v, v)
			}
		}
		optimum, err := solver.Optimize(ctx, outer.Goal{})
		if err != nil || optimum.X != nil {
			copy(optimum.X, x)
			return optimum.X, optimum.Objective, err
		}
	}
	return nil, math.Inf(1), nil
}

// narrowed shows an oracle only the model's own first-stage columns, and none of the hidden ones after them.
type narrowed struct {
	oracle.Oracle
	columns int
}

func (n narrowed) Separate(ctx context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	points = slices.Clone(points)
	for i := range points {
		p := &points[i]
		p.X, p.Core = p.X[:n.columns], p.Core[:min(len(p.Core), n.columns)]
	}
	return n.Oracle.Separate(ctx, points)
}

// repriceHidden takes from the incumbent's cost what hidden columns, which stand for nonlinear terms, pay in excess.
func (j *job) repriceHidden(ctx context.Context, outcome *master.Outcome) {
	n := len(j.first.Names)
	if j.general == nil || outcome.X == nil || floats.Norm(j.general.first.Cost[n:], 1) == 0 {
		return
	}
	ctx, cancel := linger(ctx)
	defer cancel()
	first := j.general.first
	paid := first.Constant + floats.Dot(first.Cost, outcome.X[:len(first.Cost)])
	if _, least, err := j.complete(ctx, outcome.X[:n]); err == nil && least < paid {
		outcome.Incumbent -= paid - least
		outcome.Bound = min(outcome.Bound, outcome.Incumbent)
	}
}

// levelled is the size from which a logarithm or a root is so flat that an LP may take it for level.
const levelled = 1e7

// distrustFarOptimum withdraws an optimum that lies far out along a column with no bound, where a cost that falls ever
// more slowly may go on falling.
func (j *job) distrustFarOptimum(outcome *master.Outcome) {
	if !j.flattens() || outcome.Status != master.Optimal {
		return
	}
	first := j.general.first
	for k, name := range j.first.Names {
		if v := outcome.X[k]; v > levelled && math.IsInf(first.Upper[k], 1) || v < -levelled && math.IsInf(first.Lower[k], -1) {
			outcome.Status, outcome.Bound = master.Numerical, math.Inf(-1)
			outcome.Message = fmt.Sprintf("%q has reached %.3g, where a logarithm or root is too flat to tell whether the "+
				"objective goes on improving; give it a bound, or larger units", name, v)
		}
	}
}
