package modelfile

import (
	"strconv"

	"github.com/sunder-opt/sunder/internal/expr"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// forAllText is a parsed semi-infinite constraint.
type forAllText struct {
	*node
	loop         *expr.Loop // may be nil
	where, holds []expr.Constraint
}

func parseForAll(item *node) (f *forAllText, err error) {
	if err := item.only("a semi-infinite constraint", "for_all", "where", "holds", "for"); err != nil {
		return nil, err
	}
	f = &forAllText{node: item}
	if f.where, err = chains(item.get("where")); err != nil {
		return nil, err
	}
	if f.holds, err = chains(item.get("holds")); err != nil {
		return nil, err
	}
	indices, err := item.collection("for_all", mapNode)
	switch {
	case err != nil:
		return nil, err
	case len(indices.keys) == 0:
		return nil, item.errorf(`"for_all" needs its indices and their ranges, as in {t: [0, 1]}`)
	case len(f.holds) == 0:
		return nil, item.errorf(`"for_all" needs a constraint under "holds"`)
	}
	if loop := item.get("for"); loop != nil {
		f.loop, err = loop.loop()
	}
	return f, err
}

// chains parses one constraint, a list of them, or none.
func chains(n *node) (list []expr.Constraint, err error) {
	if n.absent() {
		return nil, nil
	}
	items := n.items
	if n.kind != listNode {
		items = []*node{n}
	}
	list = make([]expr.Constraint, len(items))
	for k, item := range items {
		if list[k], err = item.constraint(); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func (n *node) loop() (*expr.Loop, error) {
	if err := n.must(scalarNode, `"for"`); err != nil {
		return nil, err
	}
	return expr.ParseLoop(&n.Source)
}

func (r *reader) addForAll(name rowName, f *forAllText) error {
	indices, err := r.declare(f.node, "for_all", indexRole)
	if err != nil {
		return err
	}
	defer func() {
		for _, d := range indices {
			delete(r.names, d.Name)
		}
	}()
	return r.evaluator.Each(f.loop, func() error {
		set, err := r.indexSet(indices, f.where)
		for k := 0; k < len(f.holds) && err == nil; k++ {
			own := name
			if len(f.holds) > 1 {
				own.stem += "." + strconv.Itoa(k+1)
			}
			err = r.addSemiInfinite(own, f.holds[k], set)
		}
		return err
	})
}

// addSemiInfinite states an equality as two inequalities, each with its own worst index.
func (r *reader) addSemiInfinite(name rowName, chain expr.Constraint, set *model.IndexSet) error {
	return r.links(name, chain, func(row model.Row, form expr.Form) error {
		if row.Sense != model.Equal {
			return r.addRow(row, form, set, chain.Span)
		}
		if err := r.addRow(model.Row{Name: row.Name + ".le", Sense: model.LessEqual}, form, set, chain.Span); err != nil {
			return err
		}
		return r.addRow(model.Row{Name: row.Name + ".ge", Sense: model.GreaterEqual}, form, set, chain.Span)
	})
}

func (r *reader) indexSet(indices []*declared, where []expr.Constraint) (*model.IndexSet, error) {
	set := &model.IndexSet{}
	err := r.readRanges(indices, expr.Continuum, func(name string, lower, upper expr.Scalar, at expr.Span) (err error) {
		index := model.Index{Name: name}
		index.Lower, _ = r.evaluator.Constant(lower, at) // the evaluator keeps its first error
		index.Upper, err = r.evaluator.Constant(upper, at)
		set.Indices = append(set.Indices, index)
		return err
	})
	for k := 0; k < len(where) && err == nil; k++ {
		err = r.evaluator.Each(where[k].Loop, func() error { return r.restrict(set, where[k].Comparison) })
	}
	return set, err
}

func (r *reader) restrict(set *model.IndexSet, chain expr.Comparison) error {
	for k, relation := range chain.Relations {
		left, right := chain.Sides[k], chain.Sides[k+1]
		for _, reverse := range []expr.Relation{expr.GreaterEqual, expr.LessEqual} {
			if relation != reverse {
				excess, err := r.evaluator.Formula(left, right, chain.Span)
				if err != nil {
					return err
				}
				set.Where = append(set.Where, excess)
			}
			left, right = right, left
		}
	}
	return r.budget.Store(namedSize, chain.Span)
}

// readRanges numbers the entries of unknowns that are declared as "name: [lower, upper]", and visits each.
func (r *reader) readRanges(list []*declared, kind expr.Unknown,
	visit func(name string, lower, upper expr.Scalar, at expr.Span) error,
) (err error) {
	count, depth := 0, r.evaluator.Depth()
	for _, d := range list {
		if d.definition.kind != listNode || len(d.definition.items) != 2 {
			return d.Errorf("%s needs its least and its greatest value, as in [0, 1]", text.Quote(d.Name))
		}
		var ends [2]*expr.Node
		for k, item := range d.definition.items {
			if ends[k], err = item.expression("a bound"); err != nil {
				return err
			}
		}
		if d.Shape, err = r.evaluator.Shape(d.Bindings...); err != nil {
			return err
		}
		if err := r.budget.Store(2*namedSize*d.Shape.Size(), d.Span); err != nil {
			return err
		}
		d.Unknown, d.Column, count = kind, count, count+int(d.Shape.Size())
		err = r.evaluator.Each(&expr.Loop{Bindings: d.Bindings}, func() error {
			name := d.Name + r.evaluator.Subscripts(depth)
			lower, _ := r.evaluator.Data(ends[0]) // the evaluator keeps its first error
			upper, err := r.evaluator.Data(ends[1])
			if err == nil {
				err = r.checkRange(name, lower, upper, d.Span)
			}
			if err != nil {
				return err
			}
			return visit(name, lower, upper, d.Span)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) checkRange(name string, lower, upper expr.Scalar, at expr.Span) error {
	least, most := r.tape.Value(lower), r.tape.Value(upper)
	switch {
	case max(least, -least, most, -most) >= text.Infinity:
		return at.Errorf("the range of %s must be finite", text.Quote(name))
	case !lower.Random() && !upper.Random() && least > most:
		return at.Errorf("the range of %s is empty: %v is above %v", text.Quote(name), least, most)
	}
	return nil
}
