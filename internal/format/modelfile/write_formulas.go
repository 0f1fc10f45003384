package modelfile

import (
	"math"
	"strconv"
	"strings"

	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// speller writes the expressions of one function.
type speller struct {
	*writer
	indices []string
}

// indexKey lets the sets that have an index of one name, in one place, share its spelling.
type indexKey struct {
	name  string
	place int
}

func (w *writer) indexName(name string, place int) string {
	k := indexKey{name, place}
	if w.indices[k] == "" {
		w.indices[k] = w.namer.Fresh(name)
	}
	return w.indices[k]
}

func (w *writer) spellerOf(f *model.Function) speller {
	s := speller{writer: w}
	if f.ForAll != nil {
		for k, index := range f.ForAll.Indices {
			s.indices = append(s.indices, w.indexName(index.Name, k))
		}
	}
	return s
}

// summands passes on each term of a sum, with its sign apart.
func (s speller) summands(e *model.Expression, add func(negative bool, term string)) {
	switch {
	case e.Operator == model.OpSum:
		for k := range e.Operands {
			s.summands(&e.Operands[k], add)
		}
	case e.Operator == model.OpNumber && e.Value == 0:
	case e.Operator == model.OpNumber:
		add(e.Value < 0, text.FormatNumber(math.Abs(e.Value)))
	case e.Operator == model.OpProduct:
		add(s.product(e.Operands))
	case e.Operator == model.OpQuotient:
		add(false, s.factor(&e.Operands[0])+"/"+s.factor(&e.Operands[1]))
	default:
		add(false, s.factor(e))
	}
}

func (s speller) product(operands []model.Expression) (negative bool, term string) {
	var factors []string
	for k := range operands {
		switch e := &operands[k]; {
		case e.Operator != model.OpNumber:
			factors = append(factors, s.factor(e))
		case math.Abs(e.Value) != 1:
			factors = append(factors, text.FormatNumber(math.Abs(e.Value)))
			fallthrough
		default:
			negative = negative != (e.Value < 0)
		}
	}
	if len(factors) == 0 {
		return negative, "1"
	}
	return negative, strings.Join(factors, "*")
}

func (s speller) whole(e *model.Expression) string {
	var line strings.Builder
	s.summands(e, func(negative bool, term string) {
		switch {
		case negative && line.Len() == 0:
			line.WriteString("-")
		case negative:
			line.WriteString(" - ")
		case line.Len() > 0:
			line.WriteString(" + ")
		}
		line.WriteString(term)
	})
	if line.Len() == 0 {
		return "0"
	}
	return line.String()
}

func (s speller) factor(e *model.Expression) string {
	if e.Operator == model.OpPower {
		return s.atom(&e.Operands[0]) + "^" + s.atom(&e.Operands[1])
	}
	return s.atom(e)
}

// atom returns an expression so that it holds together beside any operator.
func (s speller) atom(e *model.Expression) string {
	switch e.Operator {
	case model.OpNumber:
		if e.Value >= 0 {
			return scalar(e.Value)
		}
	case model.OpColumn:
		return s.columns[e.Item]
	case model.OpIndex:
		return s.indices[e.Item]
	case model.OpParameter:
		if name, random := s.parameters.name(model.Target{Field: model.Parameter, Row: e.Item}); random {
			return name
		}
		return s.atom(&model.Expression{Value: s.p.Parameters[e.Item]})
	case model.OpSum, model.OpProduct, model.OpQuotient, model.OpPower:
	default:
		return s.call(e)
	}
	return "(" + s.whole(e) + ")"
}

func (s speller) call(e *model.Expression) string {
	name := [...]string{
		model.OpExp: "exp", model.OpLog: "log", model.OpSqrt: "sqrt", model.OpAbs: "abs", model.OpMax: "max",
		model.OpMin: "min", model.OpNorm: "pnorm", model.OpSin: "sin", model.OpCos: "cos",
	}[e.Operator]
	arguments := make([]string, len(e.Operands))
	for k := range arguments {
		arguments[k] = s.whole(&e.Operands[k])
	}
	switch p := e.Operands[0]; {
	case e.Operator != model.OpNorm || p.Operator != model.OpNumber:
	case p.Value == 2:
		name, arguments = "norm", arguments[1:]
	default:
		arguments[0] = scalar(p.Value)
	}
	return name + "(" + strings.Join(arguments, ", ") + ")"
}

// indexSet prints the keys of a semi-infinite constraint up to its "holds".
func (s speller) indexSet(set *model.IndexSet, indent string) {
	s.out.Print("for_all:\n")
	for k := range set.Indices {
		index := &set.Indices[k]
		s.out.Print(indent, "  ", key(s.indices[k]), ": [", s.listed(&index.Lower), ", ", s.listed(&index.Upper), "]\n")
	}
	heading := indent + "where:\n"
	for k := range set.Where {
		s.out.Print(heading, indent, "  - ", s.whole(&set.Where[k]), " <= 0\n")
		heading = ""
	}
	s.out.Print(indent, "holds: ")
}

// listed returns an expression as it can stand inside YAML's brackets.
func (s speller) listed(e *model.Expression) string {
	if e.Operator == model.OpNumber {
		return scalar(e.Value)
	}
	return strconv.Quote(s.whole(e))
}

func (w *writer) proposition(p *model.Proposition, outermost bool) string {
	word := [...]string{
		model.Not: "not", model.And: "and", model.Or: "or", model.Xor: "xor", model.Implies: "->", model.Iff: "<->",
	}[p.Connective]
	operands := make([]string, len(p.Operands))
	for k := range operands {
		operands[k] = w.proposition(&p.Operands[k], outermost && len(operands) == 1 && p.Connective != model.Not)
	}
	switch {
	case p.Connective == model.Atom && outermost:
		return key(w.columns[p.Column])
	case p.Connective == model.Atom:
		return w.columns[p.Column]
	case p.Connective == model.Not:
		return "not " + operands[0]
	case len(operands) == 0: // the format has no words for true and false
		return word + "(nothing for " + w.indexName("k", 0) + " in 1..0)"
	case outermost:
		return strings.Join(operands, " "+word+" ")
	}
	return "(" + strings.Join(operands, " "+word+" ") + ")"
}
