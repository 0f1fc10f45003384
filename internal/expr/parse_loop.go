package expr

import "github.com/sunder-opt/sunder/internal/format/text"

// loop returns nil where none starts.
func (p *parser) loop() *Loop {
	if !p.accept("for") {
		return nil
	}
	return p.conditions(p.bindings(true))
}

func (p *parser) conditions(bindings []Binding) *Loop {
	loop := &Loop{Bindings: bindings}
	for more := p.accept("if"); more; more = p.accept("and") {
		loop.Conditions = append(loop.Conditions, p.comparison())
	}
	return loop
}

func (p *parser) bindings(needIndex bool) []Binding {
	var list []Binding
	for more := true; more; more = p.accept(",") {
		start, index := p.token.start, ""
		switch {
		case len(list) == mostIndices:
			p.fail(start, "there are more than %d indices", mostIndices)
		case p.atIndex():
			index = p.take().text
			p.take()
		case needIndex:
			p.expected(`an index and its set, such as "i in sites",`)
		}
		list = append(list, p.domain(index, start))
	}
	return list
}

func (p *parser) atIndex() bool {
	return p.token.kind == nameToken && scan(p.source.Text, p.token.end).text == "in"
}

func (p *parser) domain(index string, start int) Binding {
	b := Binding{Index: index, From: p.sum()}
	if p.accept("..") {
		b.To = p.sum()
	} else if b.From.Kind != Reference || len(b.From.Operands) > 0 {
		p.fail(b.From.Start, "the name of a set is needed here, or a range such as 1..10")
	}
	b.Span = p.since(start)
	return b
}

func (p *parser) declaration() Declaration {
	start := p.token.start
	d := Declaration{Name: p.take().text}
	if p.accept("[") {
		d.Bindings = p.bindings(false)
		p.expect("]")
	}
	if !IsName(d.Name) || p.token.kind != endToken {
		p.fail(start, "%s cannot be a name; use letters, digits and _, with no digit first", text.Quote(p.source.Text))
	}
	d.Span = p.since(start)
	return d
}

func (p *parser) term() Repeated {
	start := p.token.start
	n := &Node{Kind: Reference, Name: p.take().text}
	var bindings []Binding
	for more := p.accept("["); more; more = p.accept(",") {
		if len(n.Operands) == mostIndices {
			p.fail(start, "there are more than %d indices", mostIndices)
		}
		if !p.atIndex() {
			n.Operands = append(n.Operands, p.sum())
			continue
		}
		index := p.take()
		n.Operands = append(n.Operands, &Node{Span: p.since(index.start), Kind: Reference, Name: index.text})
		p.take()
		bindings = append(bindings, p.domain(index.text, index.start))
	}
	if len(n.Operands) > 0 {
		p.expect("]")
	}
	if n.Span = p.since(start); !IsName(n.Name) {
		p.fail(start, "%s cannot be a name; use letters, digits and _, with no digit first", text.Quote(p.source.Text))
	}
	return Repeated{n, p.conditions(bindings)}
}
