package cplexlp

import (
	"math"
	"strings"

	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// interval is what the relations on either side of an expression say of it.
type interval struct {
	lower, upper       float64
	hasLower, hasUpper bool
}

func (v *interval) restrict(sense model.Sense, value float64) (repeated bool) {
	if sense != model.LessEqual {
		repeated, v.lower, v.hasLower = v.hasLower, value, true
	}
	if sense != model.GreaterEqual {
		repeated, v.upper, v.hasUpper = repeated || v.hasUpper, value, true
	}
	return repeated
}

func mirrored(sense model.Sense) model.Sense {
	switch sense {
	case model.LessEqual:
		return model.GreaterEqual
	case model.GreaterEqual:
		return model.LessEqual
	default:
		return sense
	}
}

// between reads "[value relation] middle [relation value]", with at least one of the two relations.
func (r *reader) between(middle func() error) (interval, error) {
	v, line := interval{lower: math.Inf(-1), upper: math.Inf(1)}, r.ahead[0].line
	if r.atValueAndRelation() {
		value, err := r.value()
		if err != nil {
			return v, err
		}
		v.restrict(mirrored(r.take().sense), value)
	}
	if err := middle(); err != nil {
		return v, err
	}
	if r.ahead[0].kind == relation {
		sense := r.take().sense
		value, err := r.value()
		if err != nil {
			return v, err
		}
		if v.restrict(sense, value) {
			return v, r.ErrorAt(line, `the two relations must both be "<=" or both be ">="`)
		}
	}
	switch {
	case !v.hasLower && !v.hasUpper:
		return v, r.unexpected(`"+", "-", "<=", ">=" or "="`)
	case math.IsInf(v.lower, 1) || math.IsInf(v.upper, -1):
		return v, r.ErrorAt(line, "nothing can meet this infinite bound")
	}
	return v, nil
}

func (r *reader) constraint() error {
	line, name, constant := r.ahead[0].line, r.label(), 0.0
	v, err := r.between(func() (err error) {
		constant, err = r.expression()
		return err
	})
	if err != nil {
		return err
	}
	// Without this, the "y" of "x >= 2 y" would start the next constraint.
	if !r.ahead[0].first && !r.atLabel() {
		return r.unexpected("the line to end after the right-hand side, which is one number")
	}
	if r.section == userCuts {
		return nil // by definition implied by the other constraints
	}
	if name != "" && r.rowNames[name] {
		r.WarnAt(line, "several constraints are named %s; only the first keeps the name", text.Quote(name))
		name = ""
	}
	r.rowNames[name] = true
	r.addRows(name, v.lower-constant, v.upper-constant)
	return nil
}

func (r *reader) addRows(name string, lower, upper float64) {
	row := model.Row{Name: name, Terms: make([]model.Term, 0, len(r.terms))}
	for _, term := range r.terms {
		if term.Coefficient != 0 {
			row.Terms = append(row.Terms, term)
		}
	}
	switch width := upper - lower; {
	case math.IsInf(lower, -1) && math.IsInf(upper, 1):
		return
	case width == 0:
		row.RHS = lower
	case math.IsInf(lower, -1):
		row.Sense, row.RHS = model.LessEqual, upper
	case math.IsInf(upper, 1):
		row.Sense, row.RHS = model.GreaterEqual, lower
	case width < 0: // sides that cross, which no range can state
		r.addRows("", math.Inf(-1), upper)
		row.Sense, row.RHS = model.GreaterEqual, lower
	case math.Abs(lower) <= math.Abs(upper): // the smaller side would lose digits in the range
		row.Sense, row.RHS, row.Ranged, row.Range = model.GreaterEqual, lower, true, width
	default:
		row.Sense, row.RHS, row.Ranged, row.Range = model.LessEqual, upper, true, width
	}
	r.p.Rows = append(r.p.Rows, row)
}

func (r *reader) bound() error {
	line := r.ahead[0].line
	if r.ahead[0].kind == word && strings.EqualFold(r.ahead[1].text, "free") && !r.ahead[1].first {
		r.setBounds(r.column(r.take()), interval{math.Inf(-1), math.Inf(1), true, true}, line)
		r.take()
		return nil
	}
	j := 0
	v, err := r.between(func() error {
		if r.ahead[0].kind != word {
			return r.unexpected("a variable")
		}
		j = r.column(r.take())
		return nil
	})
	if err == nil {
		r.setBounds(j, v, line)
	}
	return err
}

func (r *reader) setBounds(j int, v interval, line int) {
	if v.hasLower {
		r.p.Columns[j].Lower, r.notes[j].hasLower = v.lower, true
	}
	if v.hasUpper {
		r.p.Columns[j].Upper, r.notes[j].upperLine = v.upper, line
	}
}
