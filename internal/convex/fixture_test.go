package convex_test

import (
	"fmt"
	"math"
	"testing"
	"testing/fstest"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/format/modelfile"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/backend"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/model"
)

// variables are every test's: x, y and z are free, p and q are at least 0, n is at most 0, and a and b lie in boxes.
const variables = "{x: free, y: free, z: free, p: continuous, q: continuous, n: {type: continuous, lower: -1e9, upper: 0}, " +
	"a: {lower: -2, upper: 3}, b: {lower: 0.5, upper: 4}}"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// read makes a model of one stage. The constraints are a YAML list without its brackets.
func read(t testing.TB, objective, constraints string) (*model.Problem, error) {
	source := fmt.Sprintf("version: 1\nfirst_stage:\n  variables: %s\n  minimize: %q\n  constraints: [%s]\n",
		variables, objective, constraints)
	return modelfile.Read(t.Context(), text.File{FS: fstest.MapFS{"m.yaml": {Data: []byte(source)}}, Path: "m.yaml"})
}

func build(t testing.TB, objective, constraints string) (*model.Problem, *program.Program, error) {
	problem, err := read(t, objective, constraints)
	if err != nil {
		return nil, nil, err
	}
	lifted, err := must(program.NewTemplate(problem)).FirstStage()
	return problem, lifted, err
}

func forAll(indices, where, holds string) string {
	return fmt.Sprintf("{for_all: {%s}, where: [%s], holds: %q}", indices, where, holds)
}

// relax solves a program with its leading columns fixed.
func relax(t testing.TB, p *program.Program, fixed []float64) (outer.Relaxation, int64, error) {
	solver := must(outer.New(must(backend.Open("")), p))
	t.Cleanup(solver.Close)
	solver.Fix(fixed)
	r, err := solver.Relax(t.Context(), outer.Limits{})
	return r, solver.Work.Solves, err
}

// violation is by how much the columns miss a model's nonlinear rows, as they were written.
func violation(t testing.TB, p *model.Problem, columns []float64) float64 {
	most := math.Inf(-1)
	for k := range p.Functions {
		f := &p.Functions[k]
		if f.Row == model.Objective {
			continue
		}
		linear := 0.0
		for _, term := range p.Rows[f.Row].Terms {
			linear += term.Coefficient * columns[term.Column]
		}
		lower, upper := p.Rows[f.Row].Bounds()
		for sign, side := range map[float64]float64{-1: lower, 1: upper} {
			if !math.IsInf(side, 0) {
				most = max(most, sign*(linear+must(convex.Value(t.Context(), f, sign, columns, p.Parameters))-side))
			}
		}
	}
	return most
}

// cost is a model's objective as it was written.
func cost(t testing.TB, p *model.Problem, columns []float64) float64 {
	sum := must(program.NewTemplate(p)).Constant
	for j, c := range p.Columns {
		sum += c.Cost * columns[j]
	}
	for k := range p.Functions {
		if f := &p.Functions[k]; f.Row == model.Objective {
			sum += must(convex.Value(t.Context(), f, 1, columns, p.Parameters))
		}
	}
	return sum
}

func near(got, want, slack float64) bool {
	return got == want || math.Abs(got-want) <= slack*max(1, min(math.Abs(want), math.Abs(got)))
}

func finite(row lp.Row) bool {
	sum := row.Upper
	for _, a := range row.Value {
		sum += a
	}
	return sum-sum == 0
}
