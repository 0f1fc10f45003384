package modelfile

import (
	"math"
	"strconv"

	"github.com/sunder-opt/sunder/internal/expr"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// constraintText is a parsed item of a list of constraints.
type constraintText struct {
	expr.Constraint
	forAll *forAllText // takes the place of the constraint, if not nil
}

func parseConstraints(list *node) ([]constraintText, error) {
	parsed := make([]constraintText, len(list.items))
	for k, item := range list.items {
		var err error
		if parsed[k], err = parseConstraint(item); err != nil {
			return nil, err
		}
	}
	return parsed, nil
}

func parseConstraint(item *node) (c constraintText, err error) {
	if item.kind == mapNode && (item.get("for_all") != nil || item.get("holds") != nil) {
		c.forAll, err = parseForAll(item)
	} else {
		c.Constraint, err = item.constraint()
	}
	return c, err
}

func (n *node) constraint() (expr.Constraint, error) {
	if err := n.must(scalarNode, "a constraint"); err != nil {
		return expr.Constraint{}, err
	}
	return expr.ParseConstraint(&n.Source)
}

func (r *reader) readConstraints(s *stageText) error {
	list, err := s.collection("constraints", listNode)
	if err != nil {
		return err
	}
	for k, item := range list.items {
		constraint, err := parseConstraint(item)
		if err != nil {
			return err
		}
		if err := r.addConstraint(s.rowPrefix+strconv.Itoa(k+1), constraint); err != nil {
			return err
		}
	}
	return nil
}

// rowName names the rows of one constraint by its stem, and by the indices that run from a depth on.
type rowName struct {
	stem  string
	depth int
}

func (r *reader) addConstraint(stem string, c constraintText) error {
	r.admitsUncertain = r.stage == model.Second
	defer func() { r.admitsUncertain = false }()
	name := rowName{stem, r.evaluator.Depth()}
	if c.forAll != nil {
		return r.addForAll(name, c.forAll)
	}
	return r.links(name, c.Constraint, func(row model.Row, form expr.Form) error {
		return r.addRow(row, form, nil, c.Span)
	})
}

// links visits each link of a chain, for each index of its loop, with a row that has a name and a sense.
func (r *reader) links(name rowName, chain expr.Constraint, visit func(model.Row, expr.Form) error) error {
	return r.evaluator.Each(chain.Loop, func() error {
		for k, relation := range chain.Relations {
			form, err := r.evaluator.Difference(chain.Sides[k], chain.Sides[k+1], chain.Span)
			if err != nil {
				return err
			}
			row := model.Row{Name: name.stem, Sense: senseOf(relation)}
			if len(chain.Relations) > 1 {
				row.Name += "." + strconv.Itoa(k+1)
			}
			row.Name += r.evaluator.Subscripts(name.depth)
			if err := visit(row, form); err != nil {
				return err
			}
		}
		return nil
	})
}

func senseOf(relation expr.Relation) model.Sense {
	return [...]model.Sense{
		expr.Equal: model.Equal, expr.LessEqual: model.LessEqual, expr.GreaterEqual: model.GreaterEqual,
	}[relation]
}

// isVoid reports whether a link's infinite constant lets everything pass.
func (r *reader) isVoid(sense model.Sense, constant expr.Scalar) bool {
	if constant.Random() {
		return false
	}
	rhs := text.Widen(-r.tape.Value(constant))
	return sense == model.LessEqual && math.IsInf(rhs, 1) || sense == model.GreaterEqual && math.IsInf(rhs, -1)
}

func (r *reader) addRow(row model.Row, form expr.Form, set *model.IndexSet, at expr.Span) (err error) {
	if r.isVoid(row.Sense, form.Constant) {
		return nil
	}
	i := len(r.p.Rows)
	rhs := randomNumber{Target: model.Target{Field: model.RHS, Row: i}, value: form.Constant, at: at, moved: true}
	if row.RHS, err = r.place(rhs); err != nil {
		return err
	}
	row.Terms = make([]model.Term, len(form.Terms))
	for k, term := range form.Terms {
		target := model.Target{Field: model.Coefficient, Row: i, Column: term.Column}
		coefficient, err := r.place(randomNumber{Target: target, value: term.Coefficient, at: at, term: k})
		if err != nil {
			return err
		}
		row.Terms[k] = model.Term{Column: term.Column, Coefficient: coefficient}
	}
	r.p.Rows = append(r.p.Rows, row)
	if form.Rest != nil {
		r.addFunction(model.Function{Row: i, Expression: *form.Rest, ForAll: set}, at)
	} else if set != nil {
		r.addFunction(model.Function{Row: i, ForAll: set}, at)
	}
	if err := r.addEffects(i, form.Effects); err != nil {
		return err
	}
	return r.budget.Store(namedSize, at)
}

func (r *reader) addFunction(f model.Function, at expr.Span) {
	f.File, f.Line = at.Source.File, at.Source.Line
	r.p.Functions = append(r.p.Functions, f)
}
