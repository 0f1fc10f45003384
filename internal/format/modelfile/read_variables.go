package modelfile

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/expr"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// variableDomain is a type of variable, and the bounds that replace the type's own. A bound may be nil.
type variableDomain struct {
	column       model.Column
	binary       bool
	lower, upper *expr.Node
}

func (r *reader) readVariables(s *stageText) error {
	for _, d := range s.variables {
		domain, err := readDomain(d)
		if err != nil {
			return err
		}
		if d.Shape, err = r.evaluator.Shape(d.Bindings...); err != nil {
			return err
		}
		if err := r.budget.Store(namedSize*d.Shape.Size(), d.Span); err != nil {
			return err
		}
		d.Column, domain.column.Stage = len(r.p.Columns), s.stage
		r.p.Columns = slices.Grow(r.p.Columns, int(d.Shape.Size()))
		err = r.evaluator.Each(&expr.Loop{Bindings: d.Bindings}, func() error { return r.addColumn(d.Name, domain) })
		if err != nil {
			return err
		}
	}
	return nil
}

func readDomain(d *declared) (domain variableDomain, err error) {
	definition := d.definition
	switch definition.kind {
	case scalarNode:
		return domainOfType(definition)
	case nullNode, listNode:
		return domain, d.Errorf("%s needs a type, such as continuous, or a mapping of type, lower and upper",
			text.Quote(d.Name))
	}
	if key, _ := definition.entry("values"); key != nil {
		return domain, key.errorf("variables with a list of values are not supported; use a binary variable for each")
	}
	if domain, err = domainOfType(definition.get("type")); err != nil {
		return domain, err
	}
	if err := definition.only("a variable", "type", "lower", "upper"); err != nil {
		return domain, err
	}
	if lower := definition.get("lower"); lower != nil {
		if domain.lower, err = lower.expression("a bound"); err != nil {
			return domain, err
		}
	}
	if upper := definition.get("upper"); upper != nil {
		domain.upper, err = upper.expression("a bound")
	}
	return domain, err
}

func domainOfType(name *node) (variableDomain, error) {
	domain := variableDomain{column: model.Column{Upper: math.Inf(1)}}
	if name == nil {
		return domain, nil
	}
	switch name.Text {
	case "continuous":
	case "integer":
		domain.column.Integer = true
	case "binary":
		domain.column.Integer, domain.column.Upper, domain.binary = true, 1, true
	case "free":
		domain.column.Lower = math.Inf(-1)
	case "semicontinuous":
		return domain, name.errorf("semicontinuous variables are not supported; use a binary variable as a switch")
	default:
		return domain, name.errorf("%s is not a type of variable%s", text.Quote(name.Text),
			choices(name.Text, []string{"continuous", "integer", "binary", "free"}))
	}
	return domain, nil
}

func (r *reader) addColumn(name string, domain variableDomain) error {
	column := domain.column
	column.Name = name + r.evaluator.Subscripts()
	if err := r.setBound(&column.Lower, model.Lower, domain.lower, domain.binary); err != nil {
		return err
	}
	if err := r.setBound(&column.Upper, model.Upper, domain.upper, domain.binary); err != nil {
		return err
	}
	r.p.Columns = append(r.p.Columns, column)
	return nil
}

func (r *reader) setBound(bound *float64, field model.Field, tree *expr.Node, binary bool) error {
	if tree == nil {
		return nil
	}
	value, err := r.evaluator.Data(tree)
	if err != nil {
		return err
	}
	target := model.Target{Field: field, Column: len(r.p.Columns)}
	*bound, err = r.place(randomNumber{Target: target, value: value, at: tree.Span, binary: binary})
	return err
}
