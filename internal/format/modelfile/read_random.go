package modelfile

import (
	"math"

	"github.com/sunder-opt/sunder/internal/expr"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// randomNumber is a number of the problem and the value that it comes from, which may depend on the scenario.
type randomNumber struct {
	model.Target
	value expr.Scalar
	at    expr.Span
	term  int // a coefficient's place in its row
	// added says that the value comes on top of the core's, and binary that it bounds a binary variable.
	added, binary bool
	// moved says that the value is a constraint's constant, which changes sides.
	moved bool
}

// place returns a fixed number. A random one is 0 until the scenarios are read.
func (r *reader) place(n randomNumber) (float64, error) {
	if !n.value.Random() {
		return n.from(&r.tape)
	}
	r.random = append(r.random, n)
	return 0, r.budget.Store(namedSize, n.at)
}

// parameter gives a random value inside a function its entry among the problem's parameters.
func (r *reader) parameter(value expr.Scalar, at expr.Span) (int, error) {
	if item, known := r.parameters[value]; known {
		return item, nil
	}
	item := len(r.p.Parameters)
	r.parameters[value], r.p.Parameters = item, append(r.p.Parameters, 0)
	_, err := r.place(randomNumber{Target: model.Target{Field: model.Parameter, Row: item}, value: value, at: at})
	return item, err
}

func (n *randomNumber) from(tape *expr.Tape) (float64, error) {
	value := text.Widen(tape.Value(n.value))
	switch {
	case n.Field == model.Lower && math.IsInf(value, 1), n.Field == model.Upper && math.IsInf(value, -1):
		return 0, n.at.Errorf("the bound %s is %v, which no value can meet", n.at.Quoted(), value)
	case n.Field == model.Lower && n.binary:
		return max(value, 0), nil
	case n.Field == model.Upper && n.binary:
		return min(value, 1), nil
	case n.Field != model.Lower && n.Field != model.Upper && math.IsInf(value, 0):
		return 0, n.at.Errorf("a coefficient or the constant of %s is infinite, or 1e30 or more in size", n.at.Quoted())
	case n.moved:
		return 0 - value, nil
	}
	return value, nil
}

func (n *randomNumber) inCore(p *model.Problem) *float64 {
	switch n.Field {
	case model.RHS:
		return &p.Rows[n.Row].RHS
	case model.Coefficient:
		return &p.Rows[n.Row].Terms[n.term].Coefficient
	case model.Cost:
		return &p.Columns[n.Column].Cost
	case model.Lower:
		return &p.Columns[n.Column].Lower
	case model.Upper:
		return &p.Columns[n.Column].Upper
	case model.Parameter:
		return &p.Parameters[n.Row]
	default:
		return &p.Constant
	}
}

// changes appends how the scenario that the tape last ran differs from the core. The first scenario makes the core.
func (r *reader) changes(into []model.Change, first bool) ([]model.Change, error) {
	for k := range r.random {
		n := &r.random[k]
		value, err := n.from(&r.tape)
		if err != nil {
			return nil, err
		}
		core := n.inCore(r.p)
		if n.added {
			value += *core
		} else if first {
			*core = value
		}
		if value != *core {
			into = append(into, model.Change{Target: n.Target, Value: value})
		}
	}
	return into, nil
}
