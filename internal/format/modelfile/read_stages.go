package modelfile

import (
	"math"
	"strconv"

	"github.com/sunder-opt/sunder/internal/expr"
	"github.com/sunder-opt/sunder/internal/format/numbers"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// namedSize is the memory of a column or a row with its name, in the numbers that a budget counts.
const namedSize = 4

// stageText is a stage as the file has it.
type stageText struct {
	*node
	stage     model.Stage
	rowPrefix string
	variables []*declared
}

func (r *reader) readStages() (err error) {
	stages := []*stageText{{node: r.root.get("first_stage"), stage: model.First, rowPrefix: "first_"}}
	if second := r.root.get("second_stage"); !second.absent() {
		stages = append(stages, &stageText{node: second, stage: model.Second, rowPrefix: "second_"})
	}
	if err := r.readSense(stages); err != nil {
		return err
	}
	for _, s := range stages {
		if s.variables, err = r.declare(s.node, "variables", variableRole); err != nil {
			return err
		}
		for _, d := range s.variables {
			d.stage = s.stage
		}
	}
	for _, s := range stages {
		r.stage = s.stage
		for _, step := range []func(*stageText) error{r.readVariables, r.readObjective, r.readConstraints} {
			if err := step(s); err != nil {
				return err
			}
		}
	}
	if len(r.p.Columns) == 0 {
		return stages[0].errorf("the model has no variables")
	}
	return nil
}

func (r *reader) readSense(stages []*stageText) error {
	var first *node
	for _, s := range stages {
		for _, key := range s.keys {
			switch {
			case key.Text != "minimize" && key.Text != "maximize":
			case first == nil:
				first, r.p.Maximize = key, key.Text == "maximize"
			case key.Text != first.Text:
				return key.errorf("this says %s, and line %d says %s; a model has one sense, in both stages",
					key.Text, first.Line, first.Text)
			}
		}
	}
	return nil
}

func (r *reader) readObjective(s *stageText) error {
	objective := s.get("minimize")
	if r.p.Maximize {
		objective = s.get("maximize")
	}
	if objective == nil {
		return nil
	}
	tree, err := objective.expression("the objective")
	if err != nil {
		return err
	}
	form, err := r.evaluator.Linear(tree)
	if err != nil {
		return err
	}
	for _, term := range form.Terms {
		column := &r.p.Columns[term.Column]
		n := randomNumber{Target: model.Target{Field: model.Cost, Column: term.Column}, value: term.Coefficient}
		if err := r.setCost(&column.Cost, n, column.Stage, tree); err != nil {
			return err
		}
	}
	n := randomNumber{Target: model.Target{Field: model.Constant}, value: form.Constant}
	return r.setCost(&r.p.Constant, n, model.First, tree)
}

// setCost sets a cost or the constant. What the second stage adds to one that the first stage owns is paid in each
// scenario, with the scenario's probability.
func (r *reader) setCost(cost *float64, n randomNumber, owner model.Stage, at *expr.Node) error {
	n.at, n.added = at.Span, owner != r.stage
	value, err := r.place(n)
	if !n.added {
		*cost = value
	} else if value != 0 {
		r.recourseCosts = append(r.recourseCosts, model.Change{Target: n.Target, Value: value})
	}
	return err
}

func (r *reader) payRecourseCosts(totalProbability float64) {
	core := numbers.In(r.p)
	for _, cost := range r.recourseCosts {
		core.Set(cost.Target, core.Of(cost.Target)+totalProbability*cost.Value)
	}
}

func (r *reader) readConstraints(s *stageText) error {
	list, err := s.collection("constraints", listNode)
	if err != nil {
		return err
	}
	for k, item := range list.items {
		if key, _ := item.entry("for_all"); key != nil {
			return key.errorf("for_all constraints, which hold over a continuum, are not supported")
		}
		if err := item.must(scalarNode, "a constraint"); err != nil {
			return err
		}
		constraint, err := expr.ParseConstraint(&item.Source)
		if err != nil {
			return err
		}
		name := s.rowPrefix + strconv.Itoa(k+1)
		if err := r.evaluator.Each(constraint.Loop, func() error { return r.addRows(name, constraint) }); err != nil {
			return err
		}
	}
	return nil
}

// addRows adds a row for each link of a chain.
func (r *reader) addRows(name string, chain expr.Constraint) error {
	for k, relation := range chain.Relations {
		form, err := r.evaluator.Difference(chain.Sides[k], chain.Sides[k+1])
		if err != nil {
			return err
		}
		row := model.Row{Name: name, Sense: [...]model.Sense{
			expr.Equal: model.Equal, expr.LessEqual: model.LessEqual, expr.GreaterEqual: model.GreaterEqual,
		}[relation]}
		if len(chain.Relations) > 1 {
			row.Name += "." + strconv.Itoa(k+1)
		}
		row.Name += r.evaluator.Subscripts()
		if err := r.addRow(row, form, chain.Span); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) addRow(row model.Row, form expr.Form, at expr.Span) (err error) {
	if !form.Constant.Random() {
		rhs := text.Widen(-r.tape.Value(form.Constant))
		if row.Sense == model.LessEqual && math.IsInf(rhs, 1) || row.Sense == model.GreaterEqual && math.IsInf(rhs, -1) {
			return nil
		}
	}
	i := len(r.p.Rows)
	rhs := randomNumber{Target: model.Target{Field: model.RHS, Row: i}, value: form.Constant, at: at}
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
	return r.budget.Store(namedSize, at)
}
