package expr_test

import (
	"context"
	"errors"
	"iter"
	"maps"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/internal/expr"
)

type scope map[string]*expr.Symbol

func (s scope) Lookup(n *expr.Node) (*expr.Symbol, error) { return s[n.Name], nil }
func (s scope) Has(name string) bool                      { return s[name] != nil }
func (s scope) Names() iter.Seq[string]                   { return maps.Keys(s) }

// newEvaluator knows the columns x, y, z[a] and z[b], a fixed price of 3, and a random r.
func newEvaluator(ctx context.Context) (*expr.Evaluator, expr.Scalar) {
	tape, letters := &expr.Tape{}, &expr.Set{Name: "letters"}
	letters.Add(expr.MemberOf("a"))
	letters.Add(expr.MemberOf("b"))
	r := tape.Required("r")
	return &expr.Evaluator{Tape: tape, Budget: expr.NewBudget(ctx), Scope: scope{
		"x": {Column: 0}, "y": {Column: 1}, "z": {Column: 2, Shape: expr.Shape{letters}}, "letters": {Set: letters},
		"price": {Value: func(int) (expr.Scalar, bool) { return expr.Fixed(3), true }},
		"r":     {Value: func(int) (expr.Scalar, bool) { return r, true }},
	}}, r
}

// linear returns the four coefficients and then the constant, where r is 3.
func linear(ctx context.Context, text string) (numbers [5]float64, err error) {
	tree, err := expr.Parse(&expr.Source{Text: text})
	if err != nil {
		return numbers, err
	}
	e, r := newEvaluator(ctx)
	form, err := e.Form(tree)
	if err != nil {
		return numbers, err
	}
	e.Tape.Set(r, 3)
	err = e.Tape.Run()
	for _, term := range form.Terms {
		numbers[term.Column] = e.Tape.Value(term.Coefficient)
	}
	numbers[4] = e.Tape.Value(form.Constant)
	return numbers, err
}

func TestDataHasTheSameValueFixedOrRandom(t *testing.T) {
	for text, want := range map[string]float64{
		"1 + 2*price": 7, "-price^2": -9, "2^price^2": 512, "2^-price": 0.125, "12/price/2": 2, "10 - price - 2": 5,
		"1 - (price - 2)": 0, "1 - -price": 4, "6/(price*2)": 1, "+.5e1 + 1. + 1E-1": 6.1, "exp(log(price))": 3,
		"sqrt(price^2 + 16)": 5, "abs(-price)": 3, "max(1, price, 2)": 3, "min(price, .inf)": 3, "norm(-price, 4)": 5,
		"pnorm(price, 3, -4, 5)": 6, "pnorm(.inf, 1, -price)": 3, "pnorm(5000, price, 1)": 3, "pnorm(price, 0)": 0,
		"sin(price)": math.Sin(3), "cos(price)": math.Cos(3), "sum(price*i for i in 1..4 if i != 2)": 24,
		"sum(price for i in 1..3, j in 1..i)": 18, "sum(price for i in 2..1)": 0, "max(price - i for i in -2..2)": 5,
		"sum(price for i in letters, j in letters if i != j and j = 'a')": 3, "sum(i for i in 1..9 if 2 < i <= 4)": 7,
	} {
		for _, text := range []string{text, strings.ReplaceAll(text, "price", "r")} {
			if got, err := linear(t.Context(), text); err != nil || !(math.Abs(got[4]-want) < 1e-12) {
				t.Errorf("%s = %v, %v; want %v", text, got[4], err, want)
			}
		}
	}
}

func TestALinearFormCollectsEachVariable(t *testing.T) {
	for text, want := range map[string][5]float64{
		"x + 2*(y - x + 1)*price": {-5, 6, 0, 0, 6}, "-(x - 4)/2 + y^1": {-0.5, 1, 0, 0, 2}, "x - x": {},
		"(r + 1)*(x + r) - r*x": {1, 0, 0, 0, 12}, "6/r*y": {0, 2}, "y + x*r/3": {1, 1},
		"sum(r*z[i] for i in letters) - z[b] + z['a']": {0, 0, 4, 2},
		strings.Repeat("x + ", 100000) + "y":           {100000, 1},
	} {
		if got, err := linear(t.Context(), text); err != nil || got != want {
			t.Errorf("%.40s = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestAnErrorNamesAndPointsAtItsCause(t *testing.T) {
	for _, c := range []struct {
		text   string
		offset int
		want   string
	}{
		{"1 + 2*cos(x)", 6, `"cos(x)" is neither`}, {"pnorm(x, 1)", 6, "depends on a variable"},
		{"max(x, .inf)", 0, "is infinite"}, {"x" + strings.Repeat("/y", 1e4), 0, "nested too deeply"},
		{"x + prize", 4, `did you mean "price"?`}, {"sqr(2)", 0, `did you mean "sqrt"?`}, {"log(1, 2)", 0, "one argument"},
		{"2x", 1, "written with *"}, {"x**2", 1, "written with ^"}, {"(x + 1", 6, `where ")" is needed`},
		{"x +", 3, "ends"}, {"", 0, "ends"}, {"x $ y", 2, `found "$"`}, {"1e999", 0, "too large"},
		{"x/(price - 3)", 0, "divides by zero"}, {"x + log(r - 3)", 4, "its argument is 0"},
		{".inf - .inf", 0, "no finite value"}, {"pnorm(0.5, 1)", 0, "at least 1"}, {"10^400", 0, "no finite value"},
		{"z[c]", 2, `"c" is not in letters`}, {"z", 0, "number of subscripts"}, {"z[r]", 2, "depends on the scenario"},
		{"z[x]", 2, "depends on a variable"}, {"letters", 0, "is a set"}, {"sum(x)", 0, "its indices"},
		{"sum(i for i in letters)", 4, `stands for "a"`}, {"sum(1 for x in letters)", 10, "already in use"},
		{"sum(1 for i in price)", 15, "not a set"}, {"sum(1 for i in 1..2.5)", 18, "whole number"},
		{"sum(1 for i in 1..1e6, j in 1..1e6)", 23, "too large"},
		{strings.Repeat("(", 1e5), 200, "nested"}, {strings.Repeat("-", 1e5), 200, "nested"},
		{strings.Repeat("2^", 1e5), 400, "nested"}, {strings.Repeat("z[", 1e5), 400, "nested"},
	} {
		_, err := linear(t.Context(), c.text)
		fault, ok := errors.AsType[*expr.Error](err)
		if !ok {
			t.Errorf("%.40s: got %v", c.text, err)
		} else if fault.Start != c.offset || !strings.Contains(fault.Message, c.want) {
			t.Errorf("%.40s: got %q at %d, want %q at %d", c.text, fault.Message, fault.Start, c.want, c.offset)
		}
	}
}

func TestAConstraintKeepsItsChainAndItsNonlinearTerms(t *testing.T) {
	c, err := expr.ParseConstraint(&expr.Source{Text: "0 <= norm(x, y^2) == z[i] >= 1 for i in letters"})
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(c.Relations, []expr.Relation{expr.LessEqual, expr.Equal, expr.GreaterEqual}) ||
		c.Sides[1].Operands[1].Kind != expr.Power || c.Sides[1].Operands[1].Quoted() != `"y^2"` || c.Loop == nil {
		t.Errorf("got %+v", c)
	}
	for _, text := range []string{"x < 1", "x != 1", "x + 1", "x <= 1 for letters", "x =< 1"} {
		if _, err := expr.ParseConstraint(&expr.Source{Text: text}); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}

func TestAnEndedContextStopsALoop(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	e, _ := newEvaluator(ctx)
	c, _ := expr.ParseConstraint(&expr.Source{Text: "x <= 1 for i in 1..1e9"})
	if err := e.Each(c.Loop, func() error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkLinear(b *testing.B) {
	tree, _ := expr.Parse(&expr.Source{Text: "sum(price*k*z[i] for k in 1..500, i in letters)"})
	e, _ := newEvaluator(b.Context())
	for b.Loop() {
		e.Budget = expr.NewBudget(b.Context())
		if _, err := e.Form(tree); err != nil {
			b.Fatal(err)
		}
	}
}
