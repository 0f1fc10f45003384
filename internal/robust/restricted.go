package robust

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/robust/adversary"
)

// restricted is the master of Algorithm 2: the first stage, a column for the worst cost, and a copy of the second stage
// for each scenario so far. Its optimum bounds the problem's from below.
type restricted struct {
	problem   Problem
	backend   lp.Backend
	program   *program.Program
	worst     int32
	scenarios [][]float64
	// cuts approximate the curves, from earlier solves.
	cuts []lp.Row
}

func newRestricted(p Problem, backend lp.Backend) *restricted {
	m := &restricted{problem: p, backend: backend, program: p.First.Clone()}
	m.worst = m.program.AddColumn("worst cost", math.Inf(-1), math.Inf(1))
	m.program.Cost[m.worst] = 1
	return m
}

func (m *restricted) has(u []float64) bool {
	return slices.ContainsFunc(m.scenarios, func(v []float64) bool { return adversary.Same(u, v) })
}

// add appends a scenario's columns and constraints, and reports whether it is new.
func (m *restricted) add(u []float64) bool {
	if m.has(u) {
		return false
	}
	second := adversary.Under(m.problem.Second, u)
	row := adversary.CostRow(second)
	row.Index = append(program.Renumber(row.Index, m.program.Attach(second)), m.worst)
	row.Value, row.Upper = append(row.Value, -1), -second.Constant
	m.program.Rows, m.scenarios = append(m.program.Rows, row), append(m.scenarios, u)
	return true
}

// use lends a solver of the program as it stands.
func (m *restricted) use(work func(*outer.Solver) error) error {
	solver, err := outer.New(m.backend, m.program)
	if err != nil {
		return err
	}
	defer solver.Close()
	own := len(solver.LP().Rows)
	solver.AddCuts(m.cuts)
	err = work(solver)
	m.cuts = slices.Clone(solver.LP().Rows[own:])
	return err
}

// relax solves the program without integrality. The point is its optimum, or its ray if it is unbounded.
func (m *restricted) relax(ctx context.Context) (value float64, point []float64, err error) {
	err = m.use(func(solver *outer.Solver) error {
		r, err := solver.Relax(ctx, outer.Limits{})
		if value = r.Value; err == nil && r.Status == lp.Unbounded {
			point = slices.Clone(r.Ray[:m.worst])
		} else if err == nil && r.Status == lp.Optimal {
			point = slices.Clone(r.X[:m.worst])
		}
		return err
	})
	return value, point, err
}

func (m *restricted) optimize(ctx context.Context, goal outer.Goal) (optimum lp.Optimum, err error) {
	optimum.Bound = math.Inf(-1)
	err = m.use(func(solver *outer.Solver) (err error) {
		optimum, err = solver.Optimize(ctx, goal)
		return err
	})
	return optimum, err
}

const (
	// briefNodes bounds a search whose answer is not needed.
	briefNodes = 200
	// suspectsNamed bounds the scenarios that a message lists.
	suspectsNamed = 5
)

// explain says whose constraints admit no first stage, as far as brief searches show it.
func (m *restricted) explain(ctx context.Context) string {
	rulesOut := func(scenarios ...[]float64) bool {
		part := newRestricted(m.problem, m.backend)
		for _, u := range scenarios {
			part.add(u)
		}
		clear(part.program.Cost)
		optimum, err := part.optimize(ctx, outer.Goal{Nodes: briefNodes})
		return err == nil && optimum.Status == lp.Infeasible
	}
	if rulesOut() {
		return "the first stage's own constraints have no solution"
	}
	var names []string
	for _, u := range slices.Backward(m.scenarios) {
		name := m.problem.Adversary.Set.Describe(u)
		if len(names) == suspectsNamed {
			names = append(names, fmt.Sprintf("%d more", len(m.scenarios)-len(names)))
			break
		}
		if names = append(names, name); rulesOut(u) {
			return name + " is infeasible for every first stage"
		}
	}
	return "no first stage is feasible for all of these at once: " + strings.Join(names, ", ")
}
