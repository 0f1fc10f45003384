package expr

import (
	"slices"

	"github.com/sunder-opt/sunder/pkg/model"
)

// Term is a multiple of a variable. On an evaluator's stack, a negative Column is the complement of an atom's number.
type Term struct {
	Column      int
	Coefficient Scalar
}

// Effect is a multiple of an uncertain parameter, times a variable unless Column is [model.NoColumn].
type Effect struct {
	Span
	Parameter, Column int
	Coefficient       Scalar
}

// Form is an expression taken apart. It has at most one term for each column, and one effect for each parameter and
// column. Its terms last until the next evaluation.
type Form struct {
	Terms    []Term
	Constant Scalar
	Effects  []Effect
	// Rest is nil, or what is nonlinear in the variables or depends on a continuous index.
	Rest *model.Expression
}

// Form returns the form of an expression.
func (e *Evaluator) Form(n *Node) (Form, error) {
	e.terms, e.atoms = e.terms[:0], e.atoms[:0]
	return e.form(e.evaluate(n), n, n.Span)
}

// Difference returns the form of left − right, which stand in a comparison.
func (e *Evaluator) Difference(left, right *Node, in Span) (Form, error) {
	e.terms, e.atoms = e.terms[:0], e.atoms[:0]
	constant := e.evaluate(left)
	return e.form(e.apply(plus, constant, e.negated(right), right), left, in)
}

// Formula returns left − right as a whole, where neither has a variable.
func (e *Evaluator) Formula(left, right *Node, in Span) (model.Expression, error) {
	e.terms, e.atoms = e.terms[:0], e.atoms[:0]
	constant := e.evaluate(left)
	whole := e.tree(e.pop(0, e.apply(plus, constant, e.negated(right), right), left), in)
	if whole.variables {
		e.fail(in, "%s depends on a variable, where only indices, numbers and parameters can stand", in.Quoted())
	}
	return whole.Expression, e.err
}

func (e *Evaluator) form(constant Scalar, at *Node, in Span) (Form, error) {
	f := Form{Terms: e.terms[:0], Constant: constant}
	var rest []Term
	for _, term := range e.merge(e.terms, at) {
		switch {
		case term.Column >= 0:
			f.Terms = append(f.Terms, term)
		case e.atoms[^term.Column].uncertain == nil:
			rest = append(rest, term)
		default:
			effect := *e.atoms[^term.Column].uncertain
			effect.Coefficient = term.Coefficient
			f.Effects = append(f.Effects, effect)
		}
	}
	f.Effects = e.mergeEffects(f.Effects, at)
	if len(rest) > 0 {
		f.Rest = new(e.tree(operand{terms: rest}, in).Expression)
	}
	return f, e.err
}

// merge adds up the terms of each column in place, and drops those that vanish.
func (e *Evaluator) merge(terms []Term, at *Node) []Term {
	merged := terms[:0]
	for _, term := range terms {
		if missing := term.Column + 1 - len(e.places); missing > 0 {
			e.places = append(e.places, make([]int, missing)...)
		}
		switch {
		case term.Column < 0:
			merged = append(merged, term)
		case e.places[term.Column] > 0:
			earlier := &merged[e.places[term.Column]-1]
			earlier.Coefficient = e.apply(plus, earlier.Coefficient, term.Coefficient, at)
		default:
			merged = append(merged, term)
			e.places[term.Column] = len(merged)
		}
	}
	for _, term := range merged {
		if term.Column >= 0 {
			e.places[term.Column] = 0
		}
	}
	return slices.DeleteFunc(merged, func(t Term) bool { return t.Coefficient == Scalar{} })
}

func (e *Evaluator) mergeEffects(effects []Effect, at *Node) []Effect {
	merged, places := effects[:0], map[[2]int]int{}
	for _, effect := range effects {
		key := [2]int{effect.Parameter, effect.Column}
		if k, seen := places[key]; seen {
			merged[k].Coefficient = e.apply(plus, merged[k].Coefficient, effect.Coefficient, at)
		} else {
			places[key], merged = len(merged), append(merged, effect)
		}
	}
	return slices.DeleteFunc(merged, func(f Effect) bool { return f.Coefficient == Scalar{} })
}
