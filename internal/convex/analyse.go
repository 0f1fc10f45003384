package convex

import (
	"fmt"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex/interval"
	"github.com/sunder-opt/sunder/pkg/model"
)

// analyst turns expressions into forms by the rules of composition. After the first refusal its forms mean nothing.
type analyst struct {
	Space
	function *model.Function
	// data gives the values of an expression without columns, or a span that is not finite if it is undefined.
	data    func(*model.Expression) span
	refusal error
}

func newAnalyst(f *model.Function, space Space) *analyst {
	at := valuation{parameters: space.Parameters}
	return &analyst{Space: space, function: f, data: func(e *model.Expression) span { return interval.Point(at.of(e)) }}
}

func (a *analyst) refuse(e *model.Expression, format string, details ...any) form {
	if a.refusal == nil {
		a.refusal = &model.InputError{
			File: a.function.File, Line: a.function.Line,
			Message: fmt.Sprintf("the term %q ", a.text(e)) + fmt.Sprintf(format, details...),
		}
	}
	return form{}
}

// convex returns e's form, and refuses it unless sign × form is convex. Sign 0 asks for an affine form.
func (a *analyst) convex(e *model.Expression, sign float64) (form, error) {
	f := a.settled(e)
	if sign == 0 && !f.isAffine() {
		a.refuse(f.atoms[0].source, "is nonlinear, so an equality or a range with it is not convex; use one inequality")
	}
	if wrong := f.against(sign); wrong != nil {
		place := "the constraint is not convex; a convex term belongs on the lesser side, a concave one on the greater"
		if a.function.Row == model.Objective {
			place = "the objective is not convex; minimize convex terms, or maximize concave ones"
		}
		if wrong.mixed {
			a.refuse(wrong.source, "is part of a quadratic form with an eigenvalue of the wrong sign, so %s", place)
		}
		a.refuse(wrong.source, "curves the wrong way with its sign and data, so %s", place)
	}
	return f, a.refusal
}

func (a *analyst) values(f form) span { return f.values(a.Lower, a.Upper) }

func (a *analyst) settled(e *model.Expression) form { return a.settle(a.form(e)) }

func hasColumns(e *model.Expression) bool {
	for k := range e.Operands {
		if hasColumns(&e.Operands[k]) {
			return true
		}
	}
	return e.Operator == model.OpColumn
}

func (a *analyst) form(e *model.Expression) form {
	var f form
	switch {
	case a.refusal != nil:
	case hasColumns(e):
		f = a.operation(e)
	default:
		f.constant = a.data(e)
	}
	if !f.finite() {
		return a.refuse(e, "has no finite value with this data")
	}
	return f
}

func (a *analyst) operation(e *model.Expression) form {
	switch e.Operator {
	case model.OpColumn:
		return form{terms: []term{{a.Position[e.Item], interval.Point(1)}}}
	case model.OpSum:
		var sum form
		for k := range e.Operands {
			sum.add(interval.Point(1), a.form(&e.Operands[k]))
		}
		sum.merge()
		return sum
	case model.OpProduct:
		return a.product(e)
	case model.OpQuotient:
		return a.quotient(e, a.form(&e.Operands[0]), a.settled(&e.Operands[1]))
	case model.OpPower:
		return a.raised(e, a.settled(&e.Operands[0]), a.settled(&e.Operands[1]))
	case model.OpSqrt:
		return a.power(e, a.settled(&e.Operands[0]), 0.5)
	case model.OpExp:
		return a.exp(e, a.settled(&e.Operands[0]))
	case model.OpLog:
		return a.log(e, a.settled(&e.Operands[0]))
	case model.OpAbs:
		return a.norm(e, interval.Point(1), a.each(e.Operands, 1))
	case model.OpMax:
		return a.greatest(e, a.each(e.Operands, 1))
	case model.OpMin:
		return a.greatest(e, a.each(e.Operands, -1)).scaled(-1)
	case model.OpNorm:
		if p := &e.Operands[0]; !hasColumns(p) && a.data(p).Lo >= 1 {
			return a.norm(e, a.data(p), a.each(e.Operands[1:], 1))
		}
		return a.refuse(e, "is not a norm; its p must be a number of at least 1")
	default:
		return a.refuse(e, "is not convex; sin and cos take only data and indices")
	}
}

func (a *analyst) each(operands []model.Expression, sign float64) []form {
	forms := make([]form, len(operands))
	for k := range operands {
		forms[k] = a.settled(&operands[k]).scaled(sign)
	}
	return forms
}

// factors lists what a product multiplies, through any brackets.
func factors(e *model.Expression, list []*model.Expression) []*model.Expression {
	if e.Operator != model.OpProduct || !hasColumns(e) {
		return append(list, e)
	}
	for k := range e.Operands {
		list = factors(&e.Operands[k], list)
	}
	return list
}

func same(a, b model.Expression) bool {
	return a.Operator == b.Operator && a.Value == b.Value && a.Item == b.Item &&
		slices.EqualFunc(a.Operands, b.Operands, same)
}

func (a *analyst) product(e *model.Expression) form {
	by, all := interval.Point(1), factors(e, nil)
	for _, factor := range all {
		if !hasColumns(factor) {
			by = by.Mul(a.data(factor))
		}
	}
	if by.Is(0) { // a scenario switches the term off, whatever it is
		return form{}
	}
	var written []*model.Expression
	var forms []form
	for _, factor := range slices.DeleteFunc(all, func(e *model.Expression) bool { return !hasColumns(e) }) {
		if f := a.form(factor); f.isConstant() {
			by = by.Mul(f.constant)
		} else {
			written, forms = append(written, factor), append(forms, f)
		}
	}
	isLogOf := func(i, k int) bool {
		return written[i].Operator == model.OpLog && same(written[i].Operands[0], *written[k]) && forms[k].isAffine()
	}
	switch {
	case len(forms) == 0 || by.Is(0):
		return constantForm(by)
	case len(forms) == 1:
		return a.multiple(by, forms[0])
	case !slices.ContainsFunc(written, func(e *model.Expression) bool { return !same(*e, *written[0]) }):
		return a.power(e, a.settle(forms[0]), float64(len(forms))).times(by)
	case len(forms) > 2:
	case forms[0].isAffine() && forms[1].isAffine():
		return form{atoms: []atom{{by: by, kind: productOf, args: forms, source: e}}}
	case isLogOf(0, 1):
		return a.apply(e, scalar{family: entropy}, forms[1]).times(by)
	case isLogOf(1, 0):
		return a.apply(e, scalar{family: entropy}, forms[0]).times(by)
	}
	return a.refuse(e, "cannot be shown convex; variables may be multiplied only in a quadratic form, or as x*log(x)")
}

// multiple settles a form before an index multiplies it, while its coefficients are still known to move together.
func (a *analyst) multiple(by span, f form) form {
	if !by.IsPoint() {
		f = a.settle(f)
	}
	return f.times(by)
}

func (a *analyst) quotient(e *model.Expression, above, below form) form {
	values := a.values(below)
	switch {
	case values.Is(0):
		return a.refuse(e, "divides by zero")
	case below.isConstant():
		return a.multiple(values.Inverse(), above)
	case above.isConstant() && above.constant.Is(0):
		return above
	case above.isConstant():
		return a.power(e, below, -1).times(above.constant)
	case values.Hi <= 0:
		above, below = above.scaled(-1), below.scaled(-1)
	case values.Lo < 0:
		return a.refuse(e, "has a divisor that its variables' bounds do not keep positive; "+
			"bound them, or divide by a new variable that equals the divisor")
	}
	if ratio, rest, found := proportion(above, below); found {
		return constantForm(ratio).plus(1, a.power(e, below, -1).times(rest))
	}
	for _, sign := range []float64{1, -1} {
		if roots, found := a.roots(above.scaled(sign)); found {
			a.argument(e, below, -1)
			var sum form
			for _, root := range roots {
				values := a.values(root).Pow(2).Mul(a.values(below).Inverse())
				args := []form{a.magnitude(e, root), below}
				sum.add(interval.Point(sign), single(atom{kind: squareOver, args: args, values: values, source: e}))
			}
			return sum
		}
	}
	return a.refuse(e, "cannot be shown convex; only a number or a sum of squares may be divided by variables")
}

// proportion writes one affine form as ratio × another + rest, as in the queueing delay x/(c − x).
func proportion(f, g form) (ratio, rest span, found bool) {
	if !f.isAffine() || !g.isAffine() || !g.terms[0].by.IsPoint() {
		return ratio, rest, false
	}
	ratio = f.terms[0].by.Mul(g.terms[0].by.Inverse())
	left := f.plus(-1, g.times(ratio))
	return ratio, left.constant, left.isConstant()
}

func (a *analyst) raised(e *model.Expression, base, exponent form) form {
	p, values := exponent.constant, a.values(base)
	switch {
	case exponent.isConstant() && p.IsPoint():
		return a.power(e, base, p.Lo)
	case base.isConstant() && values.Lo > 0:
		return a.exp(e, exponent.times(values.Log()))
	case !exponent.isConstant():
		return a.refuse(e, "cannot be shown convex; a variable exponent needs a positive number as its base")
	case values.Lo < 0 || p.Lo < 0 && p.Hi > 0 || p.Lo < 1 && p.Hi > 1:
		return a.refuse(e, "cannot be shown convex for every exponent; keep its base at least 0, and its exponent "+
			"on one side of 0 and of 1")
	}
	// The exponent varies with an index. The form is only judged, so an atom needs no more than its sign and values.
	by, inner := 1.0, -1.0
	if p.Lo >= 1 {
		inner = 1
	} else if p.Lo >= 0 {
		by = -1
	}
	a.argument(e, base, inner)
	return single(atom{kind: greatestOf, values: values.Raise(p).Scale(by), source: e}).scaled(by)
}
