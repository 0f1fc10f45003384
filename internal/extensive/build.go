package extensive

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// Build returns the deterministic equivalent of a valid problem. The first-stage columns and rows come first, in order
// and under their own names. Those of scenario k, from 1, follow as NAME@k; a deterministic problem keeps its names.
func Build(ctx context.Context, p *model.Problem) (*model.Problem, error) {
	if !p.Risk.Neutral() {
		return nil, &model.InputError{Message: "the problem has an ambiguity set, which this extensive form cannot hold"}
	}
	b, err := build(ctx, p)
	if err != nil {
		return nil, err
	}
	return b.form, nil
}

// build copies the stages, if there is room for them.
func build(ctx context.Context, p *model.Problem) (*builder, error) {
	if !p.Linear() {
		return nil, &model.InputError{Message: "the problem has disjunctions, logic, functions or an uncertainty set, " +
			"which an extensive form of linear rows cannot hold; write a model file (.yaml) instead"}
	}
	if len(p.Marginals) > 0 {
		return nil, &model.InputError{Message: "the problem has continuous distributions, so it has no extensive " +
			"form; take a sample with --samples N"}
	}
	b := newBuilder(p)
	if err := b.size().check(memoryLimit()); err != nil {
		return nil, err
	}
	b.addFirstStage()
	for k := range int64(p.ScenarioCount()) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b.addScenario(k)
	}
	return b, nil
}

// FirstStageRows reports for each row whether it has only first-stage columns and nothing random.
func FirstStageRows(p *model.Problem) []bool {
	stages := p.Stages()
	first := make([]bool, len(p.Rows))
	for i, row := range p.Rows {
		first[i] = !slices.ContainsFunc(row.Terms, func(t model.Term) bool { return stages[t.Column] == model.Second })
	}
	mark := func(t model.Target) {
		if t.Field == model.RHS || t.Field == model.Range || t.Field == model.Coefficient {
			first[t.Row] = false
		}
	}
	for _, factor := range p.Factors {
		for _, outcome := range factor.Outcomes {
			for _, change := range outcome.Changes {
				mark(change.Target)
			}
		}
	}
	for _, marginal := range p.Marginals {
		mark(marginal.Target)
	}
	return first
}

// split lists the core's columns or rows by stage.
type split struct {
	first, second []int
	place         []int // of each within its own list
}

func splitBy(count int, isFirst func(int) bool) split {
	s := split{place: make([]int, count)}
	for k := range count {
		list := &s.second
		if isFirst(k) {
			list = &s.first
		}
		s.place[k], *list = len(*list), append(*list, k)
	}
	return s
}

type builder struct {
	core, form    *model.Problem
	stages        []model.Stage
	columns, rows split
	separator     string
	// Where the current scenario's columns and rows start in the form.
	columnBase, rowBase int
	// costs has each scenario's second-stage cost, minimised, under an ambiguity set.
	costs []oracle.Cut
}

func newBuilder(p *model.Problem) *builder {
	stages, firstRows := p.Stages(), FirstStageRows(p)
	return &builder{
		core:      p,
		form:      &model.Problem{Name: p.Name, Maximize: p.Maximize, Constant: p.Constant},
		stages:    stages,
		columns:   splitBy(len(p.Columns), func(j int) bool { return stages[j] == model.First }),
		rows:      splitBy(len(p.Rows), func(i int) bool { return firstRows[i] }),
		separator: separator(p),
	}
}

// separator returns a run of "@" that no name contains, so that no copy takes the name of anything else.
func separator(p *model.Problem) string {
	run := "@"
	outgrow := func(name string) {
		for strings.Contains(name, run) {
			run += "@"
		}
	}
	for _, column := range p.Columns {
		outgrow(column.Name)
	}
	for _, row := range p.Rows {
		outgrow(row.Name)
	}
	return run
}

func (b *builder) addFirstStage() {
	size := b.size()
	b.form.Warnings = slices.Clone(b.core.Warnings)
	b.form.Columns = make([]model.Column, 0, int(size.columns))
	b.form.Rows = make([]model.Row, 0, int(size.rows))
	b.copyStage(b.columns.first, b.rows.first, "")
}

func (b *builder) addScenario(k int64) {
	scenario := b.core.Scenario(k)
	suffix := ""
	if len(b.core.Factors) > 0 {
		suffix = b.separator + strconv.FormatInt(k+1, 10)
	}
	b.columnBase, b.rowBase = len(b.form.Columns), len(b.form.Rows)
	b.copyStage(b.columns.second, b.rows.second, suffix)
	for _, change := range scenario.Changes {
		b.apply(change, scenario.Probability)
	}
	if !b.core.Risk.Neutral() {
		b.setCostAside()
	}
	for j := b.columnBase; j < len(b.form.Columns); j++ {
		b.form.Columns[j].Cost *= scenario.Probability
	}
}

func (b *builder) copyStage(columns, rows []int, suffix string) {
	for _, j := range columns {
		column := b.core.Columns[j]
		column.Name, column.Stage = suffixed(column.Name, suffix), b.stages[j]
		b.form.Columns = append(b.form.Columns, column)
	}
	for _, i := range rows {
		row := b.core.Rows[i]
		row.Name, row.Terms = suffixed(row.Name, suffix), slices.Clone(row.Terms)
		for k := range row.Terms {
			row.Terms[k].Column = b.column(row.Terms[k].Column)
		}
		b.form.Rows = append(b.form.Rows, row)
	}
}

func suffixed(name, suffix string) string {
	if name == "" {
		return ""
	}
	return name + suffix
}

// column returns where a core column is in the form, for the current scenario.
func (b *builder) column(j int) int {
	if b.stages[j] == model.First {
		return b.columns.place[j]
	}
	return b.columnBase + b.columns.place[j]
}

func (b *builder) row(i int) *model.Row {
	return &b.form.Rows[b.rowBase+b.rows.place[i]]
}

func (b *builder) apply(change model.Change, probability float64) {
	switch change.Field {
	case model.RHS:
		b.row(change.Row).RHS = change.Value
	case model.Range:
		row := b.row(change.Row)
		row.Ranged, row.Range = true, change.Value
	case model.Coefficient:
		setTerm(b.row(change.Row), model.Term{Column: b.column(change.Column), Coefficient: change.Value})
	case model.Cost:
		column := &b.form.Columns[b.column(change.Column)]
		if column.Stage == model.First {
			column.Cost += probability * (change.Value - b.core.Columns[change.Column].Cost)
		} else {
			column.Cost = change.Value
		}
	case model.Lower:
		b.form.Columns[b.column(change.Column)].Lower = change.Value
	case model.Upper:
		b.form.Columns[b.column(change.Column)].Upper = change.Value
	case model.Parameter: // only functions read those
	case model.Constant:
		b.form.Constant += probability * (change.Value - b.core.Constant)
	}
}

func setTerm(row *model.Row, term model.Term) {
	for k := range row.Terms {
		if row.Terms[k].Column == term.Column {
			row.Terms[k] = term
			return
		}
	}
	row.Terms = append(row.Terms, term)
}
