package cplexlp

import (
	"math"
	"strings"

	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

func (r *reader) atLabel() bool {
	return (r.ahead[0].kind == word || r.ahead[0].kind == number) && r.ahead[1].kind == colon
}

// label takes "name:" if it is there. Some writers leave a name that starts with a digit as it is.
func (r *reader) label() string {
	name := ""
	if t := r.ahead; t[0].first && t[0].kind == number && t[1].kind == word && !t[1].first && t[2].kind == colon {
		name = r.take().text
	}
	if r.atLabel() {
		name += r.take().text
		r.take()
	}
	return strings.Clone(name)
}

// signs takes any run of signs, and returns their product.
func (r *reader) signs() (product float64, found bool) {
	product = 1
	for r.ahead[0].kind == sign {
		if found = true; r.take().text == "-" {
			product = -product
		}
	}
	return product, found
}

func isInfinity(t token) bool {
	return t.kind == word && (strings.EqualFold(t.text, "inf") || strings.EqualFold(t.text, "infinity"))
}

// atValueAndRelation reports whether a statement starts like "-5 <=".
func (r *reader) atValueAndRelation() bool {
	t := r.ahead[:]
	if t[0].kind == sign {
		t = t[1:]
	}
	_, isVariable := r.columns[t[0].text]
	return (t[0].kind == number || isInfinity(t[0]) && (!isVariable || len(t) < lookahead)) && t[1].kind == relation
}

// value takes a signed number, which may be infinite.
func (r *reader) value() (float64, error) {
	factor, _ := r.signs()
	t := r.ahead[0]
	if t.kind != number && !isInfinity(t) {
		return 0, r.unexpected("a number")
	}
	value, ok := text.ParseNumber(r.take().text)
	if !ok {
		return 0, r.ErrorAt(t.line, "%s is not a number", text.Quote(t.text))
	}
	return factor * text.Widen(value), nil
}

func (r *reader) atVariable() bool {
	return r.ahead[0].kind == word && !r.atLabel() && !r.atSectionEnd()
}

// expression reads a sum into r.terms, with one term for each variable, and returns its constant.
func (r *reader) expression() (constant float64, err error) {
	for _, term := range r.terms {
		r.notes[term.Column].place = 0
	}
	r.terms = r.terms[:0]
	for first := true; ; first = false {
		coefficient, signed := r.signs()
		if !signed && (!first || r.ahead[0].kind != number && !r.atVariable()) {
			return constant, nil
		}
		line, hasNumber := r.ahead[0].line, r.ahead[0].kind == number
		if hasNumber {
			value, err := r.value()
			if err != nil {
				return 0, err
			}
			if coefficient *= value; math.IsInf(value, 0) {
				return 0, r.ErrorAt(line, "a coefficient of 1e30 or more counts as infinite, and must be finite")
			}
		}
		switch {
		case r.atVariable():
			r.addTerm(r.column(r.take()), coefficient)
		case hasNumber:
			constant += coefficient
		default:
			return 0, r.unexpected("a number or a variable")
		}
	}
}

func (r *reader) addTerm(j int, coefficient float64) {
	if r.notes[j].place == 0 {
		r.terms = append(r.terms, model.Term{Column: j})
		r.notes[j].place = len(r.terms)
	}
	r.terms[r.notes[j].place-1].Coefficient += coefficient
}
