package expr

import (
	"math"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

const (
	// nodeSize is the memory of a node of a [model.Expression], in the numbers that a [Budget] counts.
	nodeSize = 4
	// deepestTree keeps a chain of divisions, which the parser sees as flat, within what a problem may hold.
	deepestTree = 900
	// longestText bounds what a node keeps of how it was written.
	longestText = 120
)

// atom is what a term multiplies, where that is not a variable: an expression, or an uncertain parameter.
type atom struct {
	model.Expression
	depth     int
	variables bool
	uncertain *Effect
}

// operand is a value that has been taken off the stack.
type operand struct {
	terms    []Term
	constant Scalar
}

func (o operand) isData() bool { return len(o.terms) == 0 }

func (e *Evaluator) pop(mark int, constant Scalar, at *Node) operand {
	if len(e.terms) == mark {
		return operand{constant: constant}
	}
	terms := slices.Clone(e.merge(e.terms[mark:], at))
	e.terms = e.terms[:mark]
	return operand{terms, constant}
}

func (e *Evaluator) operand(n *Node) operand {
	mark := len(e.terms)
	return e.pop(mark, e.evaluate(n), n)
}

// push puts a multiple of an atom on the stack, and returns its constant, which is 0.
func (e *Evaluator) push(coefficient Scalar, a atom) Scalar {
	e.terms, e.atoms = append(e.terms, Term{^len(e.atoms), coefficient}), append(e.atoms, a)
	return Scalar{}
}

// pushScaled puts an operand back on the stack, multiplied or divided by data.
func (e *Evaluator) pushScaled(value operand, o operation, factor Scalar, at *Node) Scalar {
	mark := len(e.terms)
	e.terms = append(e.terms, value.terms...)
	e.scale(mark, o, factor, at)
	return e.apply(o, value.constant, factor, at)
}

// Constant returns data as a leaf of an expression.
func (e *Evaluator) Constant(value Scalar, at Span) (model.Expression, error) {
	return e.leaf(value, at).Expression, e.err
}

func (e *Evaluator) leaf(value Scalar, at Span) atom {
	switch {
	case e.err != nil:
		return atom{}
	case value.Random():
		item, err := e.Parameter(value, at)
		e.ok(err)
		return atom{Expression: model.Expression{Operator: model.OpParameter, Item: item}}
	case math.IsInf(text.Widen(value.value), 0):
		e.fail(at, "a number in %s is infinite, or 1e30 or more in size", at.Quoted())
	}
	return atom{Expression: model.Expression{Value: value.value}}
}

func (e *Evaluator) node(operator model.Operator, at Span, operands ...atom) atom {
	a := atom{Expression: model.Expression{Operator: operator, Text: e.text(at)}}
	a.Operands = make([]model.Expression, len(operands))
	for k, inner := range operands {
		a.Operands[k], a.depth, a.variables = inner.Expression, max(a.depth, inner.depth+1), a.variables || inner.variables
	}
	if e.ok(e.Budget.Store(float64(nodeSize*len(operands)), at)) && a.depth > deepestTree {
		e.fail(at, "%s is nested too deeply", at.Quoted())
	}
	return a
}

// text shares one string among the nodes that a loop makes of a span.
func (e *Evaluator) text(at Span) string {
	written, known := e.texts[at]
	if known {
		return written
	}
	if written = strings.Join(strings.Fields(at.Source.Text[at.Start:at.End]), " "); len(written) > longestText {
		written = strings.ToValidUTF8(written[:longestText], "") + "..."
	}
	if e.texts == nil {
		e.texts = map[Span]string{}
	}
	e.texts[at] = written
	return written
}

// tree returns an operand as one expression.
func (e *Evaluator) tree(value operand, at Span) atom {
	summands := make([]atom, 0, len(value.terms)+1)
	for _, term := range value.terms {
		a := atom{Expression: model.Expression{Operator: model.OpColumn, Item: term.Column}, variables: true}
		if term.Column < 0 {
			a = e.atoms[^term.Column]
		}
		if a.uncertain != nil {
			e.notAffine(at)
		}
		if written := a.Text; term.Coefficient != Fixed(1) {
			a = e.node(model.OpProduct, at, e.leaf(term.Coefficient, at), a)
			a.Text = written
		}
		summands = append(summands, a)
	}
	if value.constant != (Scalar{}) || len(summands) == 0 {
		summands = append(summands, e.leaf(value.constant, at))
	}
	if len(summands) == 1 {
		return summands[0]
	}
	return e.node(model.OpSum, at, summands...)
}

// argument returns an operand as a part of its parent. Only a whole term has a text of its own.
func (e *Evaluator) argument(value operand, written, parent *Node) atom {
	a := e.tree(value, parent.Span)
	if a.Operator == model.OpSum {
		a.Text = e.text(written.Span)
	}
	return a
}

// combine multiplies or divides two operands, of which the right one is no plain data.
func (e *Evaluator) combine(left operand, o operation, right operand, n *Node) Scalar {
	switch {
	case right.isData():
		return e.pushScaled(left, o, right.constant, n)
	case left.isData() && o == times:
		return e.pushScaled(right, o, left.constant, n)
	case o == times && (e.isUncertain(left) || e.isUncertain(right)):
		return e.distribute(left, right, n)
	}
	coefficient := left.extract()
	if o == over {
		return e.push(coefficient, e.node(model.OpQuotient, n.Span, e.tree(left, n.Span), e.tree(right, n.Span)))
	}
	coefficient = e.apply(times, coefficient, right.extract(), n)
	return e.push(coefficient, e.node(model.OpProduct, n.Span, e.tree(left, n.Span), e.tree(right, n.Span)))
}

// extract takes the coefficient out of a lone term, so that 3*x^2/y is a multiple of x^2/y.
func (o operand) extract() Scalar {
	coefficient := Fixed(1)
	if len(o.terms) == 1 && o.constant == (Scalar{}) {
		coefficient, o.terms[0].Coefficient = o.terms[0].Coefficient, coefficient
	}
	return coefficient
}

func (e *Evaluator) isUncertain(value operand) bool {
	return slices.ContainsFunc(value.terms, func(t Term) bool {
		return t.Column < 0 && e.atoms[^t.Column].uncertain != nil
	})
}

// distribute multiplies out, where one side has uncertain parameters and the other variables.
func (e *Evaluator) distribute(left, right operand, n *Node) Scalar {
	if !e.isUncertain(left) {
		left, right = right, left
	}
	if !e.ok(e.Budget.Store(nodeSize*float64(len(left.terms))*float64(len(right.terms)), n.Span)) {
		return Scalar{}
	}
	for _, u := range left.terms {
		for _, x := range right.terms {
			if u.Column >= 0 || x.Column < 0 {
				return e.notAffine(n.Span)
			}
			alone := e.atoms[^u.Column].uncertain
			if alone == nil || alone.Column != model.NoColumn {
				return e.notAffine(n.Span)
			}
			effect := &Effect{Span: n.Span, Parameter: alone.Parameter, Column: x.Column}
			e.push(e.apply(times, u.Coefficient, x.Coefficient, n), atom{uncertain: effect})
		}
	}
	e.pushScaled(operand{terms: left.terms}, times, right.constant, n)
	return e.pushScaled(right, times, left.constant, n)
}

func (e *Evaluator) notAffine(at Span) Scalar {
	return e.fail(at, "%s is not affine in the uncertain parameters: one can stand alone, or times a first-stage variable",
		at.Quoted())
}
