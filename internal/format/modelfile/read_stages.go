package modelfile

import (
	"math"

	"github.com/sunder-opt/sunder/internal/expr"
	"github.com/sunder-opt/sunder/internal/format/numbers"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/model"
)

// namedSize is the memory of a column or a row with its name, in the numbers that a budget counts.
const namedSize = 4

// stageText is a stage as the file has it.
type stageText struct {
	*node
	stage        model.Stage
	rowPrefix    string
	variables    []*declared
	disjunctions []disjunctionText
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
		if err := r.declareTerms(s); err != nil {
			return err
		}
	}
	for _, s := range stages {
		r.stage = s.stage
		for _, step := range []func(*stageText) error{
			r.readVariables, r.addIndicators, r.readObjective, r.readConstraints, r.readDisjunctions, r.readLogic,
		} {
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
	form, err := r.evaluator.Form(tree)
	if err != nil {
		return err
	}
	if form.Rest != nil {
		r.addFunction(model.Function{Row: model.Objective, Stage: s.stage, Expression: *form.Rest}, tree.Span)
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

// payRecourseCosts moves the second stage's fixed costs to the core. Stored checkpoints depend on its arithmetic.
func (r *reader) payRecourseCosts(total float64) {
	core := numbers.In(r.p)
	for _, cost := range r.recourseCosts {
		core.Set(cost.Target, core.Of(cost.Target)+total*cost.Value)
	}
	if math.Abs(total-1) > tolerance.Cancellation {
		r.p.FixedCharges = r.recourseCosts
	}
}
