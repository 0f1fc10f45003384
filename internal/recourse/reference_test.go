package recourse_test

import (
	"math"
	"slices"
	"testing"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/sunder-opt/sunder/internal/decompose"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/backend"
	"github.com/sunder-opt/sunder/internal/recourse"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// must ends the test run at an error in setting a test up.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-7*(1+min(math.Abs(a), math.Abs(b)))
}

// realise returns the deterministic problem of one scenario.
func realise(p *model.Problem, scenario model.Outcome) *model.Problem {
	r := &model.Problem{Constant: p.Constant, Columns: slices.Clone(p.Columns), Rows: slices.Clone(p.Rows)}
	for _, c := range scenario.Changes {
		switch row := &r.Rows[c.Row]; c.Field {
		case model.RHS:
			row.RHS = c.Value
		case model.Range:
			row.Ranged, row.Range = true, c.Value
		case model.Coefficient:
			row.Terms = slices.DeleteFunc(slices.Clone(row.Terms), func(t model.Term) bool { return t.Column == c.Column })
			row.Terms = append(row.Terms, term(c.Column, c.Value))
		case model.Cost:
			r.Columns[c.Column].Cost = c.Value
		case model.Lower:
			r.Columns[c.Column].Lower = c.Value
		case model.Upper:
			r.Columns[c.Column].Upper = c.Value
		case model.Constant:
			r.Constant = c.Value
		}
	}
	return r
}

// plainCost returns the minimised objective at x, by a fresh LP for each whole scenario.
func plainCost(t *testing.T, p *model.Problem, x []float64) float64 {
	sign := 1.0
	if p.Maximize {
		sign = -1
	}
	core := p.Constant
	for j, v := range x {
		core += p.Columns[j].Cost * v
	}
	total := sign * core
	for index := range int64(p.ScenarioCount()) {
		scenario := p.Scenario(index)
		r := realise(p, scenario)
		cost := solveFixed(t, r, sign, x)
		if math.IsInf(cost, 1) {
			return cost
		}
		if scenario.Probability > 0 {
			total += scenario.Probability * (cost + sign*(r.Constant-core))
		}
	}
	return total
}

func solveFixed(t *testing.T, p *model.Problem, sign float64, x []float64) float64 {
	var problem lp.Problem
	for _, c := range p.Columns {
		problem.Cost = append(problem.Cost, sign*c.Cost)
		problem.Lower, problem.Upper = append(problem.Lower, c.Lower), append(problem.Upper, c.Upper)
	}
	copy(problem.Lower, x)
	copy(problem.Upper, x)
	for _, r := range p.Rows {
		var row lp.Row
		row.Lower, row.Upper = r.Bounds()
		for _, term := range r.Terms {
			if term.Coefficient != 0 {
				row.Index, row.Value = append(row.Index, int32(term.Column)), append(row.Value, term.Coefficient)
			}
		}
		problem.Rows = append(problem.Rows, row)
	}
	solver := must(must(backend.Open("")).New(&problem))
	defer solver.Close()
	solution := must(solver.Solve(t.Context(), lp.Options{}))
	return map[lp.Status]float64{lp.Optimal: solution.Objective, lp.Infeasible: inf, lp.Unbounded: -inf}[solution.Status]
}

// engine is a plan with an oracle for each of its shards, which have been over the wire.
type engine struct {
	*decompose.Plan
	oracles []*recourse.Oracle
	shards  []*decompose.Shard
}

func newEngine(t testing.TB, p *model.Problem, groups, shards int, settings recourse.Settings) *engine {
	e := &engine{Plan: must(decompose.Split(t.Context(), p, decompose.Options{Groups: groups}))}
	for _, shard := range e.Shards(shards) {
		var received decompose.Shard
		if err := msgpack.Unmarshal(must(msgpack.Marshal(shard)), &received); err != nil {
			t.Fatal(err)
		}
		o := must(recourse.Open(&received, settings))
		t.Cleanup(o.Close)
		e.oracles, e.shards = append(e.oracles, o), append(e.shards, shard)
	}
	return e
}

// ask prices all blocks.
func (e *engine) ask(t testing.TB, point oracle.Point) oracle.Answer {
	t.Helper()
	var all oracle.Answer
	for k, o := range e.oracles {
		local, shard := point, e.shards[k]
		if point.T != nil {
			local.T = point.T[shard.First : shard.First+shard.Blocks]
		}
		answers, err := o.Separate(t.Context(), []oracle.Point{local})
		if err != nil {
			t.Fatal(err)
		}
		all.Values = append(all.Values, answers[0].Values...)
		for _, cut := range answers[0].Cuts {
			cut.Block += shard.First
			all.Cuts = append(all.Cuts, cut)
		}
	}
	return all
}

// cost returns the minimised objective at x, given the blocks' answer there.
func (e *engine) cost(x []float64, answer oracle.Answer) float64 {
	total := e.First.Constant
	for j, v := range x {
		total += e.First.LP.Cost[j] * v
	}
	for _, row := range e.First.LP.Rows {
		if v := row.Activity(x); v < row.Lower || v > row.Upper {
			return inf
		}
	}
	for block, value := range answer.Values {
		if math.IsInf(value.Cost, 1) {
			return inf
		}
		total += e.Weights[block] * value.Cost
	}
	return total
}
