package convex_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/pkg/model"
)

// landscape is a random function of the indices s, t and u that has a value everywhere.
func landscape(random *rand.Rand, depth int) string {
	if depth == 0 {
		return fmt.Sprintf("(%.1f*%c + %.1f)", 4*random.Float64()-2, "sstttu"[random.IntN(6)], random.Float64()-0.5)
	}
	patterns := []string{
		"(# + #)", "(# - #)", "(#*#)", "(#*#)", "(-#)", "(#^2)", "(#^3)", "sin(2*#)", "cos(#)", "exp(-#^2)", "abs(#)", "sqrt(abs(#))",
		"max(#, #)", "min(#, #)", "norm(#, #)", "pnorm(3, #, #)", "log(1 + #^2)", "(#/(1 + #^2))", "(2^sin(#))",
	}
	pattern := patterns[random.IntN(len(patterns))]
	for strings.Contains(pattern, "#") {
		pattern = strings.Replace(pattern, "#", landscape(random, max(0, depth-1-random.IntN(2))), 1)
	}
	return pattern
}

// plain turns the indices of an expression into columns.
func plain(e model.Expression) *model.Function {
	var copied func(model.Expression) model.Expression
	copied = func(e model.Expression) model.Expression {
		operands := e.Operands
		switch e.Operands = nil; e.Operator {
		case model.OpIndex:
			e.Operator = model.OpColumn
		case model.OpColumn:
			e = model.Expression{}
		}
		for _, operand := range operands {
			e.Operands = append(e.Operands, copied(operand))
		}
		return e
	}
	return &model.Function{Expression: copied(e)}
}

func TestNoSampledIndexIsWorseThanTheOneFound(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	sets := []string{
		"", "s + t <= 0.3, t - u <= 0.5", "'norm(s, t) <= 0.9'", "'norm(s - 0.5, t, 2*u) <= 1.2', s + u <= 0.8", "abs(s) + abs(t) <= 1",
		"s^2 + s*t + t^2 <= 1, exp(u) <= 1 + s",
	}
	for k := range 120 {
		constraint := forAll("s: [-1, 1], t: [-1, 1], u: [-1, 1]", sets[k%len(sets)], landscape(random, k%4)+" <= x")
		problem, _, err := build(t, "x", constraint)
		if err != nil {
			t.Fatal(constraint, err)
		}
		f := &problem.Functions[0]
		worst, err := convex.Value(t.Context(), f, 1, make([]float64, len(problem.Columns)), nil)
		if err != nil {
			t.Errorf("%s: %v", constraint, err)
			continue
		}
		tests := []*model.Function{plain(f.Expression)}
		for _, where := range f.ForAll.Where {
			tests = append(tests, plain(where))
		}
		best, at := math.Inf(-1), make([]float64, 3)
		for draw := range 2000 { // ever nearer to the best so far
			index := make([]float64, 3)
			for i := range index {
				index[i] = min(max(at[i]+random.NormFloat64()*math.Pow(0.993, float64(max(0, draw-500))), -1), 1)
			}
			value := must(convex.Value(t.Context(), tests[0], 1, index, nil))
			for _, where := range tests[1:] {
				if must(convex.Value(t.Context(), where, 1, index, nil)) > 0 {
					value = math.Inf(-1)
				}
			}
			if value > best {
				best, at = value, index
			}
		}
		if best > worst+1e-7*max(1, math.Abs(worst)) {
			t.Errorf("%s is %.10g at %v, above %.10g", constraint, best, at, worst)
		}
	}
}
