package format_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/pkg/model"
)

const millModel = `version: 1
parameters: {k: 2}
first_stage:
  variables: {x: {upper: 9}, open: binary}
  minimize: x
  disjunctions:
    - {low: [x <= 1], high: [x >= 2]}
second_stage:
  variables: {y: {upper: 9}, z: {upper: 9}}
  minimize: y
  constraints:
    - y + z >= r
  logic: [high -> open]
scenarios: [{name: wet, r: 3}, {name: dry day, r: 5}]
`

func mill(edits ...string) string { return strings.NewReplacer(edits...).Replace(millModel) }

func robustMill(constraint string) string {
	return mill("y + z >= r", constraint, "scenarios: [{name: wet, r: 3}, {name: dry day, r: 5}]",
		"uncertainty: {parameters: {g: [0, 1], h: [-k, k]}, constraints: [0 <= g + h <= k]}")
}

func TestAFormulaHasItsValueInEachScenario(t *testing.T) {
	x, y, z := valueFor("x"), valueFor("y"), valueFor("z")
	for formula, want := range map[string]func(r float64) float64{
		"-y^2 + 2^z":                      func(float64) float64 { return -y*y + math.Pow(2, z) },
		"3*(y - r)^2/(k*z)*r + y + 1":     func(r float64) float64 { return 3*(y-r)*(y-r)/(2*z)*r + y + 1 },
		"r*x*y*2*z - (y + 1)*(z - r)/r":   func(r float64) float64 { return r*x*y*2*z - (y+1)*(z-r)/r },
		"r/y + y/(z - z + 2) + 0*x*y":     func(r float64) float64 { return r/y + y/2 },
		"(y^2)^1 + (z + 2)^0 + x^r":       func(r float64) float64 { return y*y + 1 + math.Pow(x, r) },
		"exp(r*y) - log(z) + sqrt(x)":     func(r float64) float64 { return math.Exp(r*y) - math.Log(z) + math.Sqrt(x) },
		"max(y, 4, r) + min(z, .inf)":     func(r float64) float64 { return max(4, r) + z },
		"norm(y, 3, r) + abs(y - r)":      func(r float64) float64 { return math.Sqrt(y*y+9+r*r) + r - y },
		"max(i*y - r for i in 1..3)":      func(r float64) float64 { return 3*y - r },
		"pnorm(r, i*y for i in 1..2)":     func(r float64) float64 { return y * math.Pow(1+math.Pow(2, r), 1/r) },
		"pnorm(.inf, y, -r) + sin(r)*y^2": func(r float64) float64 { return r + math.Sin(r)*y*y },
	} {
		t.Run(formula, func(t *testing.T) {
			p := must(readOne(t, "m.yaml", mill("minimize: y", "minimize: "+formula, "y + z >= r", formula+" <= r")))
			for k, r := range []float64{3, 5} {
				at := under(p, int64(k))
				rows, _ := at.excesses()
				cost := at.Constant + at.objective(model.First) - x + at.objective(model.Second)
				if math.Abs(cost-want(r)) > 1e-9 || math.Abs(rows[2]-want(r)+r) > 1e-9 {
					t.Errorf("r = %v: got %v and %v, want %v", r, cost, rows[2]+r, want(r))
				}
			}
			checkRoundTrip(t, p)
		})
	}
}

func TestTheLinearPartOfAConstraintStaysInItsRow(t *testing.T) {
	p := must(readOne(t, "m.yaml", mill("y + z >= r", "2*(y + (z -\n       r)^2) <= x + 4")))
	equal(t, p.Rows[2].Terms, []model.Term{{Column: 4, Coefficient: 2}, {Column: 0, Coefficient: -1}})
	f := p.Functions[0]
	equal(t, fmt.Sprint(f.Row, f.File, f.Line, f.Expression.Text), "2m.yaml12(z - r)^2")
	equal(t, p.Parameters, []float64{-3})
	equal(t, p.Scenario(1).Changes, []model.Change{change(model.Parameter, 0, 0, -5)})
}

func TestLogicBindsInTheOrderOfTheFormat(t *testing.T) {
	read := func(statement string) model.Proposition {
		return must(readOne(t, "m.yaml", "version: 1\nfirst_stage:\n  variables:\n    v[1..3]: binary\n"+
			"    a: binary\n    b: binary\n    c: binary\n    not: binary\n  logic:\n  - "+statement)).Logic[0]
	}
	for plain, bracketed := range map[string]string{
		"not a and b": "(not a) and b", "a or b and c": "a or (b and c)", "a xor b or c": "a xor (b or c)",
		"a xor b->c": "(a xor b) -> c", "a<->b -> c": "a <-> (b -> c)", "a -> b -> c": "a -> (b -> c)",
		"not not -> a": "(not (not)) -> a", "a or or(v[i] for i in 1..3 if i > 1)": "a or (v[2] or v[3])",
	} {
		equal(t, read(plain), read(bracketed))
	}
}

func TestAVariableWithGapsAllowsExactlyItsValues(t *testing.T) {
	for domain, want := range map[string][2]string{
		"{type: semicontinuous, lower: r, upper: 6}":             {"0 3 4 5 6", "0 5 6"},
		"{type: semicontinuous, small: 1, lower: 4, upper: r-3}": {"0 1", "0 1"},
		"{type: semicontinuous, lower: -3, upper: -2, small: 1}": {"-3 -2 0 1", "-3 -2 0 1"},
		"{type: semicontinuous, lower: 6}":                       {"0 6 7", "0 6 7"},
		"{values: [r, -1, k*i for i in 2..3]}":                   {"-1 3 4 6", "-1 4 5 6"},
	} {
		p := must(readOne(t, "m.yaml", mill("z: {upper: 9}", "z: "+domain)))
		for k := range 2 {
			q, allowed := under(p, int64(k)), ""
			for z := -4.0; z <= 7; z++ {
				some := false
				for _, a := range q.Disjunctions[1].Alternatives {
					all := q.Columns[5].Lower <= z && z <= q.Columns[5].Upper
					for _, i := range a.Rows {
						all = all && excess(q.Rows[i].Sense, z-q.Rows[i].RHS) <= 0
					}
					some = some || all
				}
				if some {
					allowed += fmt.Sprint(" ", z)
				}
			}
			equal(t, domain+allowed, domain+" "+want[k])
		}
		checkRoundTrip(t, p)
	}
}

func TestUncertainParametersAreMultipliedOut(t *testing.T) {
	p := must(readOne(t, "m.yaml", robustMill("y^2 + (1 - g/2)*(x + 3) + x*g <= 24*(1 + 0.25*h)")))
	equal(t, p.Uncertainty.Effects, []model.Effect{
		{Row: 2, Parameter: 0, Column: 0, Coefficient: 0.5}, {Row: 2, Parameter: 0, Column: -1, Coefficient: -1.5},
		{Row: 2, Parameter: 1, Column: -1, Coefficient: -6},
	})
	equal(t, p.Rows[2].Terms, []model.Term{{Column: 0, Coefficient: 1}})
	equal(t, []float64{p.Rows[2].RHS, float64(len(p.Functions)), p.Uncertainty.Parameters[1].Lower}, []float64{21, 1, -2})
	checkRoundTrip(t, p)
	for _, term := range []string{"g*y", "g*h", "g^2", "x/g", "g*x*x", "g*x^2", "exp(x + g)", "(g + x)*x"} {
		_, err := readOne(t, "m.yaml", robustMill("y + "+term+" <= 1"))
		refused(t, err, "m.yaml:12: column 11", `"`+term+`"`)
	}
}

func TestEachKindOfRiskHasItsKeys(t *testing.T) {
	for written, want := range map[string]*model.Risk{
		"{}": nil, "{kind: worst}": {Kind: model.Worst}, "{kind: kl, radius: 1/k}": {Kind: model.KL, Radius: 0.5},
		"{kind: cvar, alpha: 0.9, weight: 0}":       {Kind: model.CVaR, Alpha: 0.9, Weight: new(0.0)},
		"{kind: wasserstein, radius: 2, norm: inf}": {Kind: model.Wasserstein, Radius: 2, Norm: inf},
		"{kind: moments, tolerance: 0.1, order: 2}": {Kind: model.Moments, Tolerance: 0.1, Order: 2},
		`{kind: polytope, constraints: ["k*wet <= 'dry day' + 0.5"]}`: {Kind: model.Polytope, Constraints: []model.RiskConstraint{
			{Scenarios: []string{"wet", "dry day"}, Coefficients: []float64{2, -1}, Sense: model.LessEqual, RHS: 0.5},
		}},
	} {
		equal(t, must(readOne(t, "m.yaml", millModel+"risk: "+written)).Risk, want)
	}
}

func TestADataVectorHasWhatScenariosSet(t *testing.T) {
	set := mill("r: 3", "r: 3, note: note, day: 2026-01-05, heat: 20", "r: 5", "r: 5, k: 7, note: 2, day: 2026-01-06, heat: 30")
	equal(t, must(readOne(t, "m.yaml", set)).Data, [][]float64{{3, 20, 2}, {5, 30, 7}})
	equal(t, must(readOne(t, "m.yaml", set+"data: [heat]")).Data, [][]float64{{20}, {30}})
}

func TestIndexedChoicesEqualThoseWrittenOut(t *testing.T) {
	got := must(readOne(t, "m.yaml", `version: 1
sets: {sites: [a, b]}
first_stage:
  variables:
    x[i in 1..2]: {type: semicontinuous, lower: i, upper: 3*i}
  disjunctions:
    - for: j in 1..2
      at[j, i in sites] if j > 0: []
      off[j]:
        - x[j] <= k for k in 1..j
  logic:
    - at[j, b] -> off[3 - j] for j in 1..2
second_stage:
  variables: {y: continuous}
  constraints:
    - for: j in 1..2
      for_all:
        u[k in 1..2]: [-k, j*r]
      where: norm(u[k] for k in 1..2) <= j
      holds: 0 <= sum(u[k]*x[k] for k in 1..2) = y
scenarios: [{r: 1}, {r: 2}]
`))
	want := must(readOne(t, "m.yaml", `version: 1
first_stage:
  variables: {x1: {type: semicontinuous, lower: 1, upper: 3}, x2: {type: semicontinuous, lower: 2, upper: 6}}
  disjunctions:
    - {at1a: [], at1b: [], off1: [x1 <= 1]}
    - {at2a: [], at2b: [], off2: [x2 <= 1, x2 <= 2]}
  logic: [at1b -> off2, at2b -> off1]
second_stage:
  variables: {y: continuous}
  constraints:
    - for_all: {u1: [-1, r], u2: [-2, r]}
      where: ["1 >= norm(u1, u2)"]
      holds: [u1*x1 + u2*x2 >= 0, u1*x1 + u2*x2 <= y, u1*x1 + u2*x2 >= y]
    - for_all: {u1: [-1, 2*r], u2: [-2, 2*r]}
      where: ["norm(u1, u2) <= 2"]
      holds: [u1*x1 + u2*x2 >= 0, u1*x1 + u2*x2 = y]
scenarios: [{r: 1}, {r: 2}]
`))
	meansTheSame(t, got, want)
	checkRoundTrip(t, got)
}

func TestAFaultInChoicesSetsOrRiskIsNamedWhereItIs(t *testing.T) {
	constraint := func(text string) string { return mill("y + z >= r", text) }
	for want, content := range map[string]string{
		`13: column 11: the name "higj" is not declared; did you mean "high"?`: mill("[high ->", "[higj ->"),
		`13: column 19: "x" is neither a term`:                                 mill("-> open", "-> x"),
		`13: column 19: "k" is neither a term`:                                 mill("-> open", "-> k"),
		`"x" is already that of a variable`:                                    mill("low:", "x:"),
		`7: column 14: "y" is a variable of the second stage`:                  mill("x <= 1", "y <= 1"),
		`two terms named "low"`:                                                mill("{low:", "{for: i in 1..2, low:"),
		`no disjunction has the term "high[1]"`:                                mill("[high -> open]", `["high[1]"]`),
		`"first_disjunction_2" has no terms`:                                   mill("2]}", "2]}\n    - {}"),
		`nested more than 200`:                                                 mill("high ->", strings.Repeat("low -> ", 1e4)),
		`"r" depends on the scenario, so the first stage`:                      mill("x: {upper: 9}", "x: {values: [r]}"),
		`"z" needs at least one value`:                                         mill("z: {upper: 9}", "z: {values: []}"),
		`only a variable of the type "semicontinuous"`:                         mill("z: {upper: 9}", "z: {small: 1}"),
		`needs a constraint under "holds"`:                                     constraint("{for_all: {t: [0, r]}}"),
		`the range of "t" is empty`:                                            constraint("{for_all: {t: [1, 0]}, holds: y >= r}"),
		`the range of "t" must be finite`:                                      constraint("{for_all: {t: [0, .inf]}, holds: y >= r}"),
		`"t <= y" depends on a variable`:                                       constraint("{for_all: {t: [0, 1]}, where: t <= y, holds: y >= r}"),
		`13: column 12: the name "t" is not declared`:                          constraint("{for_all: {t: [0, 1]}, holds: y >= r}\n    - y <= t"),
		`15: column 27: alpha is 1`:                                            millModel + "risk: {kind: cvar, alpha: 1}",
		`"tv" needs "radius"`:                                                  millModel + "risk: {kind: tv}",
		`did you mean "radius"?`:                                               millModel + "risk: {kind: tv, radios: 1}",
		`"wit" is not the name of a scenario; did you mean "wet"?`:             millModel + "risk: {kind: polytope, constraints: [wit <= 1]}",
		`not linear in the probabilities`:                                      millModel + "risk: {kind: polytope, constraints: [wet^2 <= 1]}",
		`"k" is not a parameter that scenarios set`:                            millModel + "data: [k]",
		`takes the place of "scenarios"`:                                       millModel + "uncertainty: {parameters: {g: [0, 1]}}",
		`10: column 13: "g" is an uncertain parameter`:                         strings.Replace(robustMill("y <= 1"), "minimize: y", "minimize: g*y", 1),
	} {
		_, err := readOne(t, "m.yaml", content)
		refused(t, err, want)
	}
}
