package expr

import (
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// ParseProposition reads a statement of logic, and the loop that may follow it.
func ParseProposition(source *Source) (Repeated, error) {
	return parseAll(source, func(p *parser) Repeated { return Repeated{p.equivalence(), p.loop()} })
}

func (p *parser) equivalence() *Node { return p.arrow("<->", model.Iff, (*parser).implication) }

func (p *parser) implication() *Node { return p.arrow("->", model.Implies, (*parser).parity) }

func (p *parser) parity() *Node { return p.joined("xor", model.Xor, (*parser).disjunction) }

func (p *parser) disjunction() *Node { return p.joined("or", model.Or, (*parser).conjunction) }

func (p *parser) conjunction() *Node { return p.joined("and", model.And, (*parser).literal) }

// arrow groups to the right.
func (p *parser) arrow(sign string, connective model.Connective, operand func(*parser) *Node) *Node {
	start := p.token.start
	left := operand(p)
	if !p.accept(sign) {
		return left
	}
	defer p.descend(start)()
	right := p.arrow(sign, connective, operand)
	return &Node{Span: p.since(start), Kind: Logical, Connective: connective, Operands: []*Node{left, right}}
}

func (p *parser) joined(word string, connective model.Connective, operand func(*parser) *Node) *Node {
	start := p.token.start
	operands := []*Node{operand(p)}
	for p.accept(word) {
		operands = append(operands, operand(p))
	}
	if len(operands) == 1 {
		return operands[0]
	}
	return &Node{Span: p.since(start), Kind: Logical, Connective: connective, Operands: operands}
}

func (p *parser) literal() *Node {
	t := p.token
	defer p.descend(t.start)()
	if p.accept("(") {
		inner := p.equivalence()
		p.expect(")")
		return inner
	}
	if p.token.kind != nameToken {
		p.expected("a name or a bracket")
		return &Node{}
	}
	p.take()
	n := &Node{Kind: Logical}
	connective, joins := map[string]model.Connective{"and": model.And, "or": model.Or, "xor": model.Xor}[t.text]
	switch {
	case t.text == "not" && (p.token.kind == nameToken || p.token.text == "("):
		n.Connective, n.Operands = model.Not, []*Node{p.literal()}
	case joins && p.accept("("):
		n.Connective, n.Operands, n.Loop = connective, []*Node{p.equivalence()}, p.loop()
		if n.Loop == nil {
			p.fail(t.start, "%s( ) takes a statement and its indices, as in %[1]s(open[i] for i in sites)", t.text)
		}
		p.expect(")")
	default:
		if n.Kind, n.Name = Reference, t.text; p.accept("[") {
			n.Operands = p.sums()
			p.expect("]")
		}
	}
	n.Span = p.since(t.start)
	return n
}

// Proposition evaluates a statement of logic. It may name only the columns that are binary.
func (e *Evaluator) Proposition(n *Node, binary func(column int) bool) (model.Proposition, error) {
	return e.proposition(n, binary), e.err
}

func (e *Evaluator) proposition(n *Node, binary func(column int) bool) model.Proposition {
	statement := model.Proposition{Connective: n.Connective}
	if !e.ok(e.Budget.Store(nodeSize, n.Span)) {
		return statement
	}
	if n.Kind == Logical {
		e.each(n.Loop, func() {
			for _, operand := range n.Operands {
				statement.Operands = append(statement.Operands, e.proposition(operand, binary))
			}
		})
		return statement
	}
	if value := e.operand(n); !value.isData() && value.terms[0].Column >= 0 && binary(value.terms[0].Column) {
		statement.Column = value.terms[0].Column
	} else {
		e.fail(n.Span, "%s is neither a term of a disjunction nor a binary variable", text.Quote(n.Name))
	}
	return statement
}
