package worst

import (
	"slices"

	"github.com/sunder-opt/sunder/internal/convex/interval"
	"github.com/sunder-opt/sunder/pkg/model"
)

type span = interval.Span

type operator uint8

const (
	index operator = iota
	linear
	product
	greater
	power
	exp
	log
	abs
	sin
	cos
)

// transcendental is the degree of whatever is not a polynomial of a degree that matters.
const transcendental = 3

// node is one step of a formula. It uses only earlier ones, and the first are the indices.
type node struct {
	operator operator
	a, b     int
	p        float64
	sum      combination
	degree   int
}

// combination is a constant plus multiples of distinct nodes, in order.
type combination struct {
	constant float64
	terms    []multiple
}

type multiple struct {
	node int
	by   float64
}

// Formula is a function of the indices alone. Like terms are collected, so that what cancels does not widen its
// enclosures, and a formula that is affine in the indices is seen to be.
type Formula struct {
	nodes []node
	root  combination
}

// Binding gives values to all but the indices.
type Binding struct {
	Indices    int
	Parameters []float64
	// Column gives a column's value by its number in the model. It may be nil if there is none.
	Column func(item int) float64
}

// Compile returns by × e + offset.
func (b Binding) Compile(e *model.Expression, by, offset float64) *Formula {
	c := compiler{Binding: b, nodes: make([]node, b.Indices, b.Indices+4)}
	for i := range c.nodes {
		c.nodes[i] = node{operator: index, a: i, degree: 1}
	}
	root := c.compile(e).scaled(by)
	root.constant += offset
	return &Formula{c.nodes, root}
}

// Enclose returns a span that holds the formula's values on a box. Beyond a domain's edge, the edge's value counts.
func (f *Formula) Enclose(box []interval.Span) interval.Span {
	if f.root.isConstant() {
		return interval.Point(f.root.constant)
	}
	return f.evaluator(nil).over(box).value
}

// used lists the nodes that the formula depends on, in order, so its indices first.
func (f *Formula) used() []int {
	needed := make([]bool, len(f.nodes))
	mark := func(s combination) {
		for _, t := range s.terms {
			needed[t.node] = true
		}
	}
	mark(f.root)
	var used []int
	for k := len(f.nodes) - 1; k >= 0; k-- {
		if !needed[k] {
			continue
		}
		switch n := &f.nodes[k]; n.operator {
		case linear:
			mark(n.sum)
		case product, greater:
			needed[n.a], needed[n.b] = true, true
		default:
			needed[n.a] = true
		}
		used = append(used, k)
	}
	slices.Reverse(used)
	return used
}

// indices lists the indices that the formula depends on.
func (f *Formula) indices() []int {
	return slices.DeleteFunc(f.used(), func(k int) bool { return f.nodes[k].operator != index })
}
