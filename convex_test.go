package sunder_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/pkg/model"
)

// stated reads a model file with the given stages, and whatever else follows them.
func stated(t *testing.T, first, second, rest string) *model.Problem {
	t.Helper()
	text := fmt.Sprintf("version: 1\nfirst_stage: {%s}\n", first)
	if second != "" {
		text += fmt.Sprintf("second_stage: {%s}\n%s\n", second, rest)
	}
	return modelOf(t, text)
}

const twoDemands = "scenarios: [{d: 1}, {d: 3}]"

func methodsFor(p *model.Problem) []sunder.Options {
	if p.Uncertainty != nil {
		return named(robustMethods()...)
	}
	return named(sunder.MethodAuto, sunder.MethodDual, sunder.MethodExtensive)
}

func TestAnOptimumAtTheMarginOfAPoleIsWithdrawn(t *testing.T) {
	const x, y = "variables: {x: continuous}, minimize: ", "variables: {y: continuous}, minimize: "
	for _, c := range []struct{ first, second, rest, term string }{
		{first: x + "1e9*x - log(x)", term: "log(x)"},
		{first: x + "1e9*x + 1e-9/x", term: "/x"},
		{first: x + "1e6*x, constraints: [{for_all: {t: [1, 2]}, holds: log(t*x) >= -16}]", term: "log(t*x)"},
		{x + "x", y + "1e9*y - d*log(y), constraints: [y <= x + 1]", twoDemands, "log(y)"},
		{x + "x", y + "1e6*y, disjunctions: [{a: [log(y) >= -20*d], b: [y >= 5]}], constraints: [y <= x + 9]", twoDemands, "log(y)"},
		{x + "x", y + "1e9*y - log(y), constraints: [y <= x + g]", "uncertainty: {parameters: {g: [1, 2]}}", "log(y)"},
	} {
		p := stated(t, c.first, c.second, c.rest)
		for _, options := range methodsFor(p) {
			result := solve(t, p, options)
			if result.Status != sunder.StatusNumerical || result.Bound != nil || !strings.Contains(result.Message, c.term) {
				t.Errorf("%s, %s: got %v", c, options.Method, describe(result))
			}
		}
	}
}

func TestNonlinearProblemsAtTheirEdgesReachTheirOptima(t *testing.T) {
	for name, c := range map[string]struct {
		first, second, rest string
		want                float64
	}{
		"a pole rules out a choice": {
			"variables: {x: binary}, minimize: 100*x",
			"variables: {y: continuous}, minimize: y - d*log(y), constraints: [y <= 10*x]", twoDemands, 102 - 1.5*math.Log(3),
		},
		"a pole lies in the term that is not chosen": {
			"variables: {x: binary}, minimize: x",
			"variables: {y: {upper: 30}}, minimize: y + 1, disjunctions: [{on: [log(y) >= d - x], off: [y <= 0]}]", twoDemands, 1,
		},
		"the second stage is only just feasible": {
			`variables: {x0: binary, x1: {upper: 4}, x2: {type: integer, lower: -1, upper: 3}},
  minimize: 2 - x2 - x1 - 2*x0 + 0.3*(0.5*x2 - 1)^2/(2*x0 + 1),
  constraints: [0.5*x0 + x1 <= 5, {for_all: {t: [0, 2]}, holds: x2 + t*x0 + t^2*x1 >= sin(3*t) - 0.5}]`,
			`variables: {y0: {upper: 4}, y1: {upper: 3}, y2: {lower: -2, upper: 3}},
  minimize: 0.5*y2 + 0.5*y0 - y1 - 3 + log(exp(0.5 - y1) + exp(1.5*x1 - 1)) + abs(0.5*y1 + 2) + p*y0^2,
  constraints: [0.5*y0 - y2 + 0.3*(y1^2 + y1*y2 + y2^2) <= 6 + e,
    "3*x2 - 2*y2 + pnorm(4, x0 + 3*y0 - 3, 3*x1 + 2, 2*x1 - y0 + 1, 1) <= 4", y0 + 2*y1 + x1 >= d + e*x0,
    {for_all: {t: [0, 2]}, holds: y1 + t*x1 + t^2*y2 >= sin(t) - 0.5}]`,
			"scenarios: [{d: 8, e: -1, p: 0.5}, {d: 6, e: 0, p: 1}]\nrisk: {kind: worst}", -3.39871,
		},
		"the second stage costs nothing, and lies in one of two discs": {
			"variables: {x: {upper: 5}}, minimize: x",
			"variables: {y: {lower: -9}}, disjunctions: [{a: [(x - d)^2 + y^2 <= 0.25], b: [(x - 4)^2 + y^2 <= 1]}]", twoDemands, 3,
		},
		"an exponential is huge within the bounds": {
			"variables: {x: {upper: 100}}, minimize: -x",
			"variables: {y: {upper: 1000}}, minimize: exp(y), constraints: [y >= x - 10*d]", twoDemands, -8.5 - math.Ln2,
		},
		"the uncertainty set is a speck within its bounds": {
			"variables: {x: binary}, minimize: x",
			"variables: {y: continuous, z: continuous}, minimize: 100*y + z, constraints: [y >= g - h - 2.9, z >= g + 2*h]",
			"uncertainty: {parameters: {g: [-1e9, 1e9], h: [-1e9, 1e9]}, constraints: [g + h <= 3, g >= 0, h >= 0]}", 13,
		},
		"the uncertainty set is one point": {
			"variables: {x: binary}, minimize: x", "variables: {y: free}, minimize: y, constraints: [y >= g + h]",
			"uncertainty: {parameters: {g: [2, 2], h: [-5, -4]}, constraints: [g + 0.23*h = 0.965, g + h <= -2.5, g - 1.45*h <= 8.525]}", -2.5,
		},
	} {
		p := stated(t, c.first, c.second, c.rest)
		for _, options := range methodsFor(p) {
			if result := solve(t, p, options); result.Status != sunder.StatusOptimal || !near(*result.Objective, c.want, 2e-4) {
				t.Errorf("%s, %s: got %v, want %v", name, options.Method, describe(result), c.want)
			}
		}
	}
}

func TestAnObjectiveThatFallsAlongALogarithmIsUnbounded(t *testing.T) {
	for _, p := range []*model.Problem{
		stated(t, "variables: {x: continuous}, minimize: -log(x)", "", ""),
		stated(t, "variables: {x: continuous}, minimize: 0*x",
			"variables: {y: continuous}, minimize: -d*log(1 + y), constraints: [y <= x]", twoDemands),
	} {
		for _, options := range methodsFor(p) {
			if result := solve(t, p, options); result.Status != sunder.StatusUnbounded {
				t.Errorf("%s: got %v", options.Method, describe(result))
			}
		}
	}
}

func TestANonconvexTermIsRefusedInAScenarioThatNoSolveReaches(t *testing.T) {
	p := stated(t, "variables: {x: {upper: 9}}, minimize: x, constraints: [x >= 10]",
		"variables: {y: {upper: 2}}, minimize: d*y^2, constraints: [y + x >= 1]", "scenarios: [{d: 1}, {name: odd, d: -3}]")
	names := func(message string) bool {
		return strings.Contains(message, "y^2") && strings.Contains(message, `"odd"`)
	}
	for _, options := range methodsFor(p) {
		_, err := sunder.Solve(t.Context(), p, options)
		if refusal, refused := errors.AsType[*model.InputError](err); !refused || !names(refusal.Message) {
			t.Errorf("%s: got %v", options.Method, err)
		}
		if report, err := sunder.Inspect(t.Context(), p, options); err != nil || report.Method != "" || !names(report.Reason) {
			t.Errorf("%s: inspect gives %+v, %v", options.Method, report, err)
		}
	}
}

func TestASmallObjectiveIsAsExactAsALargeOne(t *testing.T) {
	p := stated(t, "variables: {x: {upper: 4}}, minimize: 1e-6*x",
		"variables: {y: {upper: 4}}, minimize: 1e-6*y^2, constraints: [y + x >= 0.7*d]", twoDemands)
	for _, options := range methodsFor(p) {
		if result := solve(t, p, options); result.Status != sunder.StatusOptimal || math.Abs(*result.Objective-1.6e-6) > 2e-9 {
			t.Errorf("%s: got %v", options.Method, describe(result))
		}
	}
}

// The spike is a millionth wide, in a term of a disjunction: x ≥ 5.3 under it, and the other term costs 5.
func TestEveryReformulationFindsASpikeThatAGridWouldMiss(t *testing.T) {
	p := stated(t, "variables: {x: {upper: 9}}, minimize: x", `variables: {y: {upper: 5}}, minimize: y, disjunctions: [{
  spiked: [{for_all: {t: [0, 1]}, holds: x >= 5*exp(-1e12*(t - 0.31234567)^2) + t}], plain: [y >= 5]}]`, twoDemands)
	for _, options := range methodsFor(p) {
		for _, options.Reformulation = range []sunder.Reformulation{
			sunder.ReformulationHull, sunder.ReformulationBigM, sunder.ReformulationBigMFree,
		} {
			if result := solve(t, p, options); result.Status != sunder.StatusOptimal || !near(*result.Objective, 5, 1e-4) {
				t.Errorf("%s, %s: got %v", options.Method, options.Reformulation, describe(result))
			}
		}
	}
}

func TestARobustProgramOverBinariesAndListedValuesReachesItsOptimum(t *testing.T) {
	p := stated(t, `variables: {x: binary, y: binary, z: {values: [0, 1.5, 4]}}, maximize: 3*x + 2*y + z,
  constraints: [{for_all: {t: [0, 1]}, holds: (x + t*y + z/2)^2 <= 7.6}]`, "", "")
	for _, options := range methodsFor(p) {
		if result := solve(t, p, options); result.Status != sunder.StatusOptimal || !near(*result.Objective, 6.5, 1e-6) {
			t.Errorf("%s: got %v", options.Method, describe(result))
		}
	}
}
