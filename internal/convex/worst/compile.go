package worst

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex/interval"
	"github.com/sunder-opt/sunder/pkg/model"
)

type compiler struct {
	Binding
	nodes []node
}

func alone(node int, by float64) combination { return combination{terms: []multiple{{node, by}}} }

func (s combination) isConstant() bool { return len(s.terms) == 0 }

// scaled uses up s.
func (s combination) scaled(by float64) combination {
	if by == 0 {
		return combination{}
	}
	for k := range s.terms {
		s.terms[k].by *= by
	}
	s.constant = interval.Times(s.constant, by)
	return s
}

func degree(nodes []node, s combination) int {
	highest := 0
	for _, t := range s.terms {
		highest = max(highest, nodes[t.node].degree)
	}
	return highest
}

func (c *compiler) intern(n node) int {
	n.degree = min(n.degree, transcendental)
	for k := c.Indices; k < len(c.nodes); k++ {
		if m := &c.nodes[k]; m.a == n.a && m.b == n.b && m.operator == n.operator && m.p == n.p &&
			m.sum.constant == n.sum.constant && slices.Equal(m.sum.terms, n.sum.terms) {
			return k
		}
	}
	c.nodes = append(c.nodes, n)
	return len(c.nodes) - 1
}

// node returns the node that equals s.
func (c *compiler) node(s combination) int {
	if s.constant == 0 && len(s.terms) == 1 && s.terms[0].by == 1 {
		return s.terms[0].node
	}
	return c.intern(node{operator: linear, sum: s, degree: degree(c.nodes, s)})
}

// factor writes s as a multiple of a node.
func (c *compiler) factor(s combination) multiple {
	if s.constant == 0 && len(s.terms) == 1 {
		return s.terms[0]
	}
	return multiple{c.node(s), 1}
}

func (c *compiler) compile(e *model.Expression) combination {
	operand := func(k int) combination { return c.compile(&e.Operands[k]) }
	fold := func(combine func(a, b combination) combination, sign float64) combination {
		result := operand(0).scaled(sign)
		for k := 1; k < len(e.Operands); k++ {
			result = combine(result, operand(k).scaled(sign))
		}
		return result.scaled(sign)
	}
	switch e.Operator {
	case model.OpNumber:
		return combination{constant: e.Value}
	case model.OpColumn:
		return combination{constant: c.Column(e.Item)}
	case model.OpParameter:
		return combination{constant: c.Parameters[e.Item]}
	case model.OpIndex:
		return alone(e.Item, 1)
	case model.OpSum:
		return total(len(e.Operands), operand)
	case model.OpProduct:
		if len(e.Operands) == 0 {
			return combination{constant: 1}
		}
		return fold(c.product, 1)
	case model.OpQuotient:
		return c.product(operand(0), c.power(operand(1), -1))
	case model.OpPower:
		return c.raise(operand(0), operand(1))
	case model.OpSqrt:
		return c.power(operand(0), 0.5)
	case model.OpLog:
		return c.logarithm(&e.Operands[0])
	case model.OpMax:
		return fold(c.greater, 1)
	case model.OpMin:
		return fold(c.greater, -1)
	case model.OpNorm:
		return c.norm(operand(0), len(e.Operands)-1, func(k int) combination { return operand(k + 1) })
	}
	unary := [...]operator{model.OpExp: exp, model.OpAbs: abs, model.OpSin: sin, model.OpCos: cos}
	return c.unary(unary[e.Operator], operand(0))
}

// mostExponent is the size of an exponent from which a sum of exponentials is scaled before its logarithm is taken.
const mostExponent = 300

// logarithm keeps a sum of exponentials from overflowing or vanishing, by taking the greatest constant exponent out.
func (c *compiler) logarithm(e *model.Expression) combination {
	type exponential struct {
		by       float64
		exponent combination
	}
	var terms []exponential
	var collect func(e *model.Expression, by float64) bool
	collect = func(e *model.Expression, by float64) bool {
		switch {
		case e.Operator == model.OpSum:
			return !slices.ContainsFunc(e.Operands, func(e model.Expression) bool { return !collect(&e, by) })
		case e.Operator == model.OpProduct && len(e.Operands) == 2 && e.Operands[0].Operator == model.OpNumber:
			return collect(&e.Operands[1], by*e.Operands[0].Value)
		case e.Operator == model.OpExp:
			terms = append(terms, exponential{by, c.compile(&e.Operands[0])})
		case e.Operator == model.OpNumber:
			terms = append(terms, exponential{by: by * e.Value})
		default:
			return false
		}
		return true
	}
	top := math.Inf(-1)
	if collect(e, 1) {
		for _, t := range terms {
			top = max(top, t.exponent.constant)
		}
	}
	if math.IsInf(top, 0) || math.Abs(top) < mostExponent {
		return c.unary(log, c.compile(e))
	}
	result := c.unary(log, total(len(terms), func(k int) combination {
		terms[k].exponent.constant -= top
		return c.unary(exp, terms[k].exponent).scaled(terms[k].by)
	}))
	result.constant += top
	return result
}

func total(count int, part func(int) combination) combination {
	var sum combination
	for k := range count {
		s := part(k)
		sum.constant, sum.terms = sum.constant+s.constant, append(sum.terms, s.terms...)
	}
	slices.SortStableFunc(sum.terms, func(a, b multiple) int { return cmp.Compare(a.node, b.node) })
	merged := sum.terms[:0]
	for _, t := range sum.terms {
		if last := len(merged) - 1; last >= 0 && merged[last].node == t.node {
			merged[last].by += t.by
		} else {
			merged = append(merged, t)
		}
	}
	sum.terms = slices.DeleteFunc(merged, func(t multiple) bool { return t.by == 0 })
	return sum
}

func (c *compiler) product(a, b combination) combination {
	switch {
	case a.isConstant():
		return b.scaled(a.constant)
	case b.isConstant():
		return a.scaled(b.constant)
	}
	s, t := c.factor(a), c.factor(b)
	if s.node == t.node {
		return c.power(alone(s.node, 1), 2).scaled(s.by * t.by)
	}
	return alone(c.intern(node{
		operator: product, a: min(s.node, t.node), b: max(s.node, t.node),
		degree: c.nodes[s.node].degree + c.nodes[t.node].degree,
	}), s.by*t.by)
}

// leastDivisor stands for a divisor of 0, so that a dividend that is only an LP's noise stays small.
const leastDivisor = 1e-12

func (c *compiler) power(base combination, p float64) combination {
	switch {
	case p == 1:
		return base
	case p == -1 && base.isConstant() && base.constant == 0:
		return combination{constant: 1 / leastDivisor}
	case p == 0 || base.isConstant():
		return combination{constant: interval.Point(base.constant).Pow(p).Lo}
	}
	s := c.factor(base)
	if s.by < 0 && p != math.Trunc(p) {
		s = multiple{c.node(base), 1}
	}
	n := node{operator: power, a: s.node, p: p, degree: transcendental}
	if p == 2 {
		n.degree = 2 * c.nodes[s.node].degree
	}
	return alone(c.intern(n), interval.Power(s.by, p))
}

func (c *compiler) raise(base, exponent combination) combination {
	if exponent.isConstant() {
		return c.power(base, exponent.constant)
	}
	exponent.terms = slices.Clone(exponent.terms)
	return c.unary(exp, c.product(exponent, c.unary(log, base)))
}

func (c *compiler) unary(op operator, a combination) combination {
	n := node{operator: op, degree: transcendental}
	if a.isConstant() {
		value, _, _ := n.derivatives(interval.Point(a.constant), false)
		return combination{constant: value.Lo}
	}
	n.a = c.node(a)
	return alone(c.intern(n), 1)
}

func (c *compiler) greater(a, b combination) combination {
	if a.isConstant() && b.isConstant() {
		return combination{constant: max(a.constant, b.constant)}
	}
	return alone(c.intern(node{operator: greater, a: c.node(a), b: c.node(b), degree: transcendental}), 1)
}

func (c *compiler) norm(p combination, count int, entry func(int) combination) combination {
	if p.isConstant() && math.IsInf(p.constant, 1) || count == 1 {
		var largest combination
		for k := range count {
			largest = c.greater(largest, c.unary(abs, entry(k)))
		}
		return largest
	}
	return c.raise(total(count, func(k int) combination {
		if p.isConstant() && p.constant == 2 {
			return c.power(entry(k), 2)
		}
		return c.raise(c.unary(abs, entry(k)), p)
	}), c.power(p, -1))
}
