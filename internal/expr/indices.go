package expr

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// index is a running index of a loop.
type index struct {
	name   string
	member Member
	// rounds is the product of the sizes of its set and of the sets of the loops around it.
	rounds float64
}

// Each calls visit for each combination of a loop's indices, or once for a nil loop.
func (e *Evaluator) Each(loop *Loop, visit func() error) error {
	e.each(loop, func() { e.ok(visit()) })
	return e.err
}

// Depth returns the number of running indices.
func (e *Evaluator) Depth() int { return len(e.indices) }

// Subscripts returns the members that the running indices from a depth on stand at, as in "[Paris,3]", or "" if there
// are none.
func (e *Evaluator) Subscripts(depth int) string {
	members := make([]string, len(e.indices)-depth)
	for k, running := range e.indices[depth:] {
		members[k] = running.member.String()
	}
	return bracketed(members)
}

// Label returns the name of the entry that a reference stands for.
func (e *Evaluator) Label(reference *Node) (string, error) { return e.label(reference), e.err }

func (e *Evaluator) label(n *Node) string {
	members := make([]string, len(n.Operands))
	for k, subscript := range n.Operands {
		members[k] = e.member(subscript).String()
	}
	return n.Name + bracketed(members)
}

func bracketed(members []string) string {
	if len(members) == 0 {
		return ""
	}
	return "[" + strings.Join(members, ",") + "]"
}

// Running reports whether a name is that of a running index.
func (e *Evaluator) Running(name string) bool {
	_, is := e.running(name)
	return is
}

// Shape returns the sets that bindings run over, none of which may depend on another's index.
func (e *Evaluator) Shape(bindings ...Binding) (Shape, error) {
	shape := make(Shape, len(bindings))
	for k, b := range bindings {
		shape[k] = e.domain(b)
	}
	return shape, e.err
}

func (e *Evaluator) each(loop *Loop, visit func()) {
	if loop == nil {
		visit()
		return
	}
	e.nest(loop.Bindings, loop.Conditions, visit)
}

func (e *Evaluator) nest(bindings []Binding, conditions []Comparison, visit func()) {
	if len(bindings) == 0 {
		if !slices.ContainsFunc(conditions, e.fails) {
			visit()
		}
		return
	}
	b, depth := bindings[0], len(e.indices)
	set := e.domain(b)
	rounds := float64(set.size)
	if depth > 0 {
		rounds *= e.indices[depth-1].rounds
	}
	if _, running := e.running(b.Index); b.Index != "" && (running || e.Scope.Has(b.Index)) {
		e.fail(b.Span, "the name %s is already in use; give the index another", text.Quote(b.Index))
	}
	if rounds > mostSteps {
		e.ok(tooLong(b.Span))
	}
	e.indices = append(e.indices, index{name: b.Index, rounds: rounds})
	for position := 0; position < set.size && e.ok(e.Budget.Work(1, b.Span)); position++ {
		e.indices[depth].member = set.at(position)
		e.nest(bindings[1:], conditions, visit)
	}
	e.indices = e.indices[:depth]
}

func (e *Evaluator) running(name string) (Member, bool) {
	for k := range e.indices {
		if e.indices[k].name == name {
			return e.indices[k].member, true
		}
	}
	return Member{}, false
}

func (e *Evaluator) domain(b Binding) *Set {
	if b.To != nil {
		first, last := e.whole(b.From), e.whole(b.To)
		name := Member{number: first}.String() + ".." + Member{number: last}.String()
		return &Set{Name: name, first: first, size: int(max(0, last-first+1))}
	}
	if symbol := e.lookup(b.From); symbol != nil && symbol.Set != nil {
		return symbol.Set
	}
	e.fail(b.From.Span, "%s is not a set", b.From.Quoted())
	return &Set{}
}

// fixed evaluates a number on which the model's structure depends.
func (e *Evaluator) fixed(n *Node) float64 {
	value := e.data(n)
	if value.Random() {
		e.fail(n.Span, "%s depends on the scenario, which a subscript, a range or a condition cannot", n.Quoted())
	}
	return value.value
}

func (e *Evaluator) whole(n *Node) int64 {
	value := e.fixed(n)
	if value != math.Trunc(value) || math.Abs(value) > largestWhole {
		e.fail(n.Span, "%s is %v, where a whole number of at most 15 digits is needed", n.Quoted(), value)
		return 0
	}
	return int64(value)
}

// spelled returns the member that a quoted word or a running index stands for.
func (e *Evaluator) spelled(n *Node) (Member, bool) {
	switch {
	case n.Kind == Word && n.Name != "":
		return MemberOf(n.Name), true
	case n.Kind == Reference && len(n.Operands) == 0:
		return e.running(n.Name)
	}
	return Member{}, false
}

func (e *Evaluator) fails(condition Comparison) bool {
	for k, relation := range condition.Relations {
		if !e.holds(condition.Sides[k], relation, condition.Sides[k+1]) {
			return true
		}
	}
	return e.err != nil
}

func (e *Evaluator) holds(left *Node, relation Relation, right *Node) bool {
	if relation == Equal || relation == Unequal {
		a, x := e.wordOrNumber(left)
		b, y := e.wordOrNumber(right)
		return (a == b && x == y) == (relation == Equal)
	}
	x, y := e.fixed(left), e.fixed(right)
	return [...]bool{LessEqual: x <= y, GreaterEqual: x >= y, Less: x < y, Greater: x > y}[relation]
}

func (e *Evaluator) wordOrNumber(n *Node) (string, float64) {
	if member, is := e.spelled(n); is {
		return member.word, float64(member.number)
	}
	return "", e.fixed(n)
}

// lookup returns nil after an error.
func (e *Evaluator) lookup(n *Node) *Symbol {
	if e.err != nil {
		return nil
	}
	symbol, err := e.Scope.Lookup(n)
	if e.ok(err) && symbol == nil {
		e.fail(n.Span, "the name %s is not declared%s", text.Quote(n.Name), text.Suggest(n.Name, e.Scope.Names()))
	}
	return symbol
}

func (e *Evaluator) reference(n *Node) Scalar {
	if member, is := e.spelled(n); is && member.word == "" {
		return Fixed(float64(member.number))
	} else if is {
		return e.fail(n.Span, "the index %s stands for %s, where a number is needed", n.Quoted(), text.Quote(member.word))
	}
	symbol := e.lookup(n)
	switch {
	case symbol == nil:
		return Scalar{}
	case symbol.Set != nil:
		return e.fail(n.Span, "%s is a set, where a number is needed", text.Quote(n.Name))
	case symbol.Entries != nil:
		label := e.label(n)
		column, known := symbol.Entries[label]
		if !known && e.err == nil {
			e.fail(n.Span, "no disjunction has the term %s%s", text.Quote(label), text.Suggest(label, maps.Keys(symbol.Entries)))
		}
		return e.unknown(Variable, column, n)
	case len(n.Operands) != len(symbol.Shape):
		return e.fail(n.Span, "%s has the wrong number of subscripts: %s is declared with %d",
			n.Quoted(), text.Quote(n.Name), len(symbol.Shape))
	}
	entry := 0
	for k, set := range symbol.Shape {
		entry = entry*set.size + e.position(n.Operands[k], set, n)
	}
	if e.err != nil {
		return Scalar{}
	}
	if symbol.Value == nil {
		return e.unknown(symbol.Unknown, symbol.Column+entry, n)
	}
	value, given := symbol.Value(entry)
	if !given {
		return e.fail(n.Span, "%s has no value", symbol.Shape.Label(n.Name, entry))
	}
	return value
}

func (e *Evaluator) unknown(kind Unknown, item int, n *Node) Scalar {
	switch {
	case !e.ok(e.Budget.Store(1, n.Span)):
	case kind == Continuum:
		e.push(Fixed(1), atom{Expression: model.Expression{Operator: model.OpIndex, Item: item}})
	case kind == Uncertain:
		e.push(Fixed(1), atom{uncertain: &Effect{Span: n.Span, Parameter: item, Column: model.NoColumn}})
	default:
		e.terms = append(e.terms, Term{item, Fixed(1)})
	}
	return Scalar{}
}

// member evaluates a subscript. A bare word that names nothing else is a member.
func (e *Evaluator) member(subscript *Node) Member {
	if member, is := e.spelled(subscript); is {
		return member
	}
	if subscript.Kind == Reference && len(subscript.Operands) == 0 && !e.Scope.Has(subscript.Name) {
		return Member{word: subscript.Name}
	}
	return Member{number: e.whole(subscript)}
}

// position finds a subscript in its set.
func (e *Evaluator) position(subscript *Node, set *Set, in *Node) int {
	member, is := e.spelled(subscript)
	if !is {
		bare := subscript.Kind == Reference && len(subscript.Operands) == 0
		if _, also := set.Position(Member{word: subscript.Name}); bare && also && e.Scope.Has(subscript.Name) {
			e.fail(subscript.Span, "%s is both a declared name and a member of %s; put the member in quotes",
				subscript.Quoted(), set.Name)
		}
		member = e.member(subscript)
	}
	position, known := set.Position(member)
	if !known && e.err == nil {
		e.fail(subscript.Span, "in %s, %s", in.Quoted(), set.Lacks(member))
	}
	return position
}
