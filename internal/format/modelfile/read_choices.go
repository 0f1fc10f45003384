package modelfile

import (
	"math"

	"github.com/sunder-opt/sunder/internal/expr"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

func readValues(definition *node) (domain variableDomain, err error) {
	if err := definition.only(`a variable with "values"`, "values"); err != nil {
		return domain, err
	}
	list, err := definition.collection("values", listNode)
	if err != nil {
		return domain, err
	}
	domain.values = make([]expr.Repeated, len(list.items))
	for k, item := range list.items {
		if err := item.must(scalarNode, "a value"); err != nil {
			return domain, err
		}
		if domain.values[k], err = expr.ParseRepeated(&item.Source); err != nil {
			return domain, err
		}
	}
	return domain, nil
}

func (r *reader) addDiscrete(column model.Column, list []expr.Repeated, at expr.Span) error {
	var values []expr.Scalar
	for _, item := range list {
		err := r.evaluator.Each(item.Loop, func() error {
			value, err := r.evaluator.Data(item.Node)
			if values = append(values, value); err != nil {
				return err
			}
			return r.budget.Store(2*namedSize, item.Node.Span)
		})
		if err != nil {
			return err
		}
	}
	if len(values) == 0 {
		return at.Errorf("%s needs at least one value", text.Quote(column.Name))
	}
	lower, upper, err := r.evaluator.Extremes(at, values...)
	if err != nil {
		return err
	}
	if err := r.addBounded(column, lower, upper, at); err != nil {
		return err
	}
	r.p.Discrete(len(r.p.Columns)-1, make([]float64, len(values))...)
	return r.setLastSides(at, values...)
}

// addSemicontinuous gives the column the bounds of the whole of [0, small] ∪ [lower, upper].
func (r *reader) addSemicontinuous(column model.Column, domain variableDomain, at expr.Span) (err error) {
	numbers := []expr.Scalar{expr.Fixed(0), expr.Fixed(0), expr.Fixed(math.Inf(1))}
	for k, tree := range []*expr.Node{domain.small, domain.lower, domain.upper} {
		if tree == nil {
			continue
		}
		if numbers[k], err = r.evaluator.Data(tree); err != nil {
			return err
		}
	}
	small, lower, upper := numbers[0], numbers[1], numbers[2]
	least, _, _ := r.evaluator.Extremes(at, expr.Fixed(0), lower)
	_, most, err := r.evaluator.Extremes(at, small, upper)
	if err != nil {
		return err
	}
	if err := r.addBounded(column, least, most, at); err != nil {
		return err
	}
	j := len(r.p.Columns) - 1
	r.p.Semicontinuous(j, 0, 0)
	if err := r.setLastSides(at, small, lower); err != nil {
		return err
	}
	if least != expr.Fixed(0) { // below 0, the column's bounds no longer close the two intervals
		if err := r.closeInterval(j, 0, model.GreaterEqual, expr.Fixed(0), at); err != nil {
			return err
		}
		if err := r.closeInterval(j, 1, model.LessEqual, upper, at); err != nil {
			return err
		}
	}
	return r.budget.Store(4*namedSize, at)
}

// closeInterval adds a bound to an alternative of the last disjunction.
func (r *reader) closeInterval(column, alternative int, sense model.Sense, bound expr.Scalar, at expr.Span) error {
	if !bound.Random() && math.IsInf(text.Widen(r.tape.Value(bound)), 1) {
		return nil
	}
	a := &r.p.Disjunctions[len(r.p.Disjunctions)-1].Alternatives[alternative]
	name := r.p.Rows[a.Rows[0]].Name + ".end"
	a.Rows = append(a.Rows, len(r.p.Rows))
	r.p.Rows = append(r.p.Rows, model.Row{Name: name, Sense: sense, Terms: []model.Term{{Column: column, Coefficient: 1}}})
	return r.setLastSides(at, bound)
}

func (r *reader) addBounded(column model.Column, lower, upper expr.Scalar, at expr.Span) (err error) {
	bound := func(field model.Field, value expr.Scalar) (float64, error) {
		return r.place(randomNumber{Target: model.Target{Field: field, Column: len(r.p.Columns)}, value: value, at: at})
	}
	if column.Lower, err = bound(model.Lower, lower); err != nil {
		return err
	}
	column.Upper, err = bound(model.Upper, upper)
	r.p.Columns = append(r.p.Columns, column)
	return err
}

// setLastSides sets the right-hand sides of the last rows.
func (r *reader) setLastSides(at expr.Span, values ...expr.Scalar) (err error) {
	for k, value := range values {
		target := model.Target{Field: model.RHS, Row: len(r.p.Rows) - len(values) + k}
		if r.p.Rows[target.Row].RHS, err = r.place(randomNumber{Target: target, value: value, at: at}); err != nil {
			return err
		}
	}
	return nil
}
