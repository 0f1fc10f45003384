package expr

import (
	"iter"
	"math"
	"slices"
)

// stepSize is the memory of a step of the tape, in the numbers that a [Budget] counts.
const stepSize = 3

// Symbol is what a name stands for: a set if it has a Set, a parameter if it has a Value, and otherwise a variable.
type Symbol struct {
	Set   *Set
	Shape Shape
	// Value returns an entry of a parameter, if that has one.
	Value func(entry int) (Scalar, bool)
	// Column is that of a variable's first entry. The others follow it.
	Column int
}

// Scope holds the names of a model.
type Scope interface {
	// Lookup returns nil for an unknown name, and an error for one that may not be used at present.
	Lookup(reference *Node) (*Symbol, error)
	Has(name string) bool
	Names() iter.Seq[string]
}

// Term is a multiple of a variable.
type Term struct {
	Column      int
	Coefficient Scalar
}

// Form is a linear expression, with at most one term for each column. Its terms last until the next evaluation.
type Form struct {
	Terms    []Term
	Constant Scalar
}

// Evaluator gives trees their meaning. After an error it is of no further use.
type Evaluator struct {
	Scope  Scope
	Tape   *Tape
	Budget *Budget

	indices []index
	// terms is a stack: evaluating a node pushes the node's terms, and returns its constant.
	terms  []Term
	places []int // for each column, its place from 1 among the terms being merged
	err    error
}

// Data evaluates an expression that may not have variables.
func (e *Evaluator) Data(n *Node) (Scalar, error) {
	value := e.data(n)
	return value, e.err
}

// Linear returns the linear form of an expression.
func (e *Evaluator) Linear(n *Node) (Form, error) {
	e.terms = e.terms[:0]
	return e.form(e.evaluate(n), n)
}

// Difference returns the linear form of left − right.
func (e *Evaluator) Difference(left, right *Node) (Form, error) {
	e.terms = e.terms[:0]
	constant := e.evaluate(left)
	return e.form(e.apply(plus, constant, e.negated(right), right), left)
}

func (e *Evaluator) form(constant Scalar, at *Node) (Form, error) {
	merged := e.terms[:0]
	for _, term := range e.terms {
		if missing := term.Column + 1 - len(e.places); missing > 0 {
			e.places = append(e.places, make([]int, missing)...)
		}
		if place := e.places[term.Column]; place > 0 {
			merged[place-1].Coefficient = e.apply(plus, merged[place-1].Coefficient, term.Coefficient, at)
		} else {
			merged = append(merged, term)
			e.places[term.Column] = len(merged)
		}
	}
	for _, term := range merged {
		e.places[term.Column] = 0
	}
	return Form{slices.DeleteFunc(merged, func(t Term) bool { return t.Coefficient == Scalar{} }), constant}, e.err
}

// ok keeps the first error, and reports whether there is none so far.
func (e *Evaluator) ok(err error) bool {
	if e.err == nil {
		e.err = err
	}
	return e.err == nil
}

func (e *Evaluator) fail(at Span, format string, arguments ...any) Scalar {
	e.ok(at.Errorf(format, arguments...))
	return Scalar{}
}

func (e *Evaluator) nonlinear(n *Node) Scalar {
	return e.fail(n.Span, "%s is not linear in the variables, and nonlinear terms are not supported", n.Quoted())
}

func (e *Evaluator) data(n *Node) Scalar {
	mark := len(e.terms)
	value := e.evaluate(n)
	if len(e.terms) > mark {
		return e.fail(n.Span, "%s depends on a variable, where only numbers and parameters can stand", n.Quoted())
	}
	return value
}

func (e *Evaluator) evaluate(n *Node) Scalar {
	if !e.ok(e.Budget.Work(1, n.Span)) {
		return Scalar{}
	}
	switch n.Kind {
	case Number:
		return Fixed(n.Value)
	case Reference:
		return e.reference(n)
	case Negation:
		return e.negated(n.Operands[0])
	case Sum:
		return e.sum(n)
	case Product:
		return e.product(n)
	case Power:
		return e.power(n)
	case Call:
		return e.call(n)
	default:
		return e.fail(n.Span, "%s is a member of a set, where a number is needed", n.Quoted())
	}
}

// apply folds an operation on fixed numbers, and records any other.
func (e *Evaluator) apply(o operation, a, b Scalar, at *Node) Scalar {
	zero, one := Fixed(0), Fixed(1)
	switch {
	case e.err != nil, o == times && (a == zero || b == zero):
		return zero
	case !a.Random() && !b.Random():
		value, err := o.compute(a.value, b.value, at)
		e.ok(err)
		return Fixed(value)
	case o == plus && a == zero, o == times && a == one:
		return b
	case o == plus && b == zero, o == times && b == one:
		return a
	}
	e.ok(e.Budget.Store(stepSize, at.Span))
	return e.Tape.record(step{operation: o, a: a, b: b, at: at})
}

// scale multiplies or divides the terms from a mark on.
func (e *Evaluator) scale(mark int, o operation, factor Scalar, at *Node) {
	e.ok(e.Budget.Work(len(e.terms)-mark, at.Span))
	for k := mark; k < len(e.terms); k++ {
		e.terms[k].Coefficient = e.apply(o, e.terms[k].Coefficient, factor, at)
	}
}

func (e *Evaluator) negated(n *Node) Scalar {
	mark := len(e.terms)
	constant := e.evaluate(n)
	e.scale(mark, times, Fixed(-1), n)
	return e.apply(minus, Fixed(0), constant, n)
}

func (e *Evaluator) sum(n *Node) Scalar {
	var total Scalar
	for _, operand := range n.Operands {
		if operand.Inverse {
			total = e.apply(plus, total, e.negated(operand), n)
		} else {
			total = e.apply(plus, total, e.evaluate(operand), n)
		}
	}
	return total
}

func (e *Evaluator) product(n *Node) Scalar {
	mark := len(e.terms)
	total := e.evaluate(n.Operands[0])
	for _, operand := range n.Operands[1:] {
		before, o := len(e.terms), times
		if operand.Inverse {
			o = over
		}
		factor := e.evaluate(operand)
		switch {
		case len(e.terms) == before:
			e.scale(mark, o, factor, n)
		case before == mark && o == times:
			e.scale(mark, o, total, n)
		default:
			return e.nonlinear(n)
		}
		total = e.apply(o, total, factor, n)
	}
	return total
}

func (e *Evaluator) power(n *Node) Scalar {
	mark := len(e.terms)
	base := e.evaluate(n.Operands[0])
	exponent := e.argument(n.Operands[1], n)
	switch {
	case exponent == Fixed(1):
		return base
	case len(e.terms) > mark:
		return e.nonlinear(n)
	}
	return e.apply(power, base, exponent, n)
}

// argument evaluates an operand in which a variable would make its parent nonlinear.
func (e *Evaluator) argument(operand, parent *Node) Scalar {
	mark := len(e.terms)
	value := e.evaluate(operand)
	if len(e.terms) > mark {
		return e.nonlinear(parent)
	}
	return value
}

func (e *Evaluator) call(n *Node) Scalar {
	switch n.Name {
	case "sum":
		var total Scalar
		e.each(n.Loop, func() { total = e.apply(plus, total, e.evaluate(n.Operands[0]), n) })
		return total
	case "max":
		return e.fold(n, greatest, Fixed(math.Inf(-1)))
	case "min":
		return e.fold(n, least, Fixed(math.Inf(1)))
	case "norm":
		return e.fold(n, hypotenuse, Fixed(0))
	case "pnorm":
		return e.pnorm(n)
	}
	o := exponential + operation(slices.Index([]string{"exp", "log", "sqrt", "abs", "sin", "cos"}, n.Name))
	return e.apply(o, e.argument(n.Operands[0], n), Scalar{}, n)
}

func (e *Evaluator) fold(n *Node, o operation, total Scalar) Scalar {
	e.each(n.Loop, func() {
		for _, operand := range n.Operands {
			total = e.apply(o, total, e.argument(operand, n), n)
		}
	})
	return total
}

func (e *Evaluator) pnorm(n *Node) Scalar {
	p := e.argument(n.Operands[0], n)
	sizes := make([]Scalar, len(n.Operands)-1)
	var largest, total Scalar
	for k, operand := range n.Operands[1:] {
		sizes[k] = e.apply(magnitude, e.argument(operand, n), Scalar{}, n)
		largest = e.apply(greatest, largest, sizes[k], n)
	}
	if p == Fixed(math.Inf(1)) {
		return largest
	}
	p = e.apply(normOrder, p, Scalar{}, n)
	// In units of the largest argument, no power overflows and not all of them vanish.
	unit := e.apply(greatest, largest, Fixed(math.SmallestNonzeroFloat64), n)
	for _, size := range sizes {
		total = e.apply(plus, total, e.apply(power, e.apply(over, size, unit, n), p, n), n)
	}
	return e.apply(times, unit, e.apply(power, total, e.apply(over, Fixed(1), p, n), n), n)
}
