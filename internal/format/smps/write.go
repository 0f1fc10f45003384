package smps

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/extensive"
	"github.com/sunder-opt/sunder/internal/format/mps"
	"github.com/sunder-opt/sunder/internal/format/numbers"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

const (
	firstPeriod  = "PERIOD1"
	secondPeriod = "PERIOD2"
)

// WriteFolder writes NAME.cor, NAME.tim and NAME.sto, named after the problem, into a folder that it makes if needed.
func WriteFolder(ctx context.Context, p *model.Problem, dir string) error {
	if err := p.Validate(); err != nil {
		return err
	}
	name := cmp.Or(strings.TrimLeft(text.Restrict(p.Name, ".-"), ".-"), "problem")
	outputs, _, err := Outputs(p, filepath.Join(dir, name), "")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return &model.InputError{File: dir, Message: "the folder cannot be made: " + err.Error()}
	}
	return text.WriteFiles(ctx, outputs...)
}

// Outputs returns the core, TIME and STOCH files of a valid problem, at stem + extension + suffix.
func Outputs(p *model.Problem, stem, suffix string) (outputs []text.Output, warnings []string, err error) {
	w := newWriter(p)
	if err := w.expressMarginals(); err != nil {
		return nil, nil, err
	}
	core, coreNames := w.coreByStage()
	return []text.Output{
		{Path: stem + ".cor" + suffix, Write: func(out *text.Printer) { mps.Write(out, core, coreNames) }},
		{Path: stem + ".tim" + suffix, Write: w.time},
		{Path: stem + ".sto" + suffix, Write: w.stoch},
	}, w.names.Warnings, nil
}

type writer struct {
	p      *model.Problem // a copy, whose core gives way to what the marginals need
	names  *mps.Names
	values *numbers.Core
	// The indices of each stage's columns and rows.
	columns, rows [2][]int
	laws          []writtenLaw
}

func newWriter(p *model.Problem) *writer {
	copied := *p
	copied.Columns, copied.Rows = slices.Clone(p.Columns), slices.Clone(p.Rows)
	w := &writer{p: &copied, names: mps.NewNames(p), values: numbers.In(&copied)}
	for j, stage := range p.Stages() {
		w.columns[stage-model.First] = append(w.columns[stage-model.First], j)
	}
	for i, first := range extensive.FirstStageRows(p) {
		period := 1
		if first {
			period = 0
		}
		w.rows[period] = append(w.rows[period], i)
	}
	return w
}

// coreByStage puts the first stage first, as an implicit TIME file needs.
func (w *writer) coreByStage() (*model.Problem, *mps.Names) {
	core, names := *w.p, *w.names
	core.Columns, core.Rows, names.Columns, names.Rows = nil, nil, nil, nil
	place := make([]int, len(w.p.Columns))
	for k, j := range slices.Concat(w.columns[:]...) {
		place[j] = k
		core.Columns, names.Columns = append(core.Columns, w.p.Columns[j]), append(names.Columns, w.names.Columns[j])
	}
	for _, i := range slices.Concat(w.rows[:]...) {
		row := w.p.Rows[i]
		row.Terms = slices.Clone(row.Terms)
		for k, term := range row.Terms {
			row.Terms[k].Column = place[term.Column]
		}
		core.Rows, names.Rows = append(core.Rows, row), append(names.Rows, w.names.Rows[i])
	}
	return &core, &names
}

func (w *writer) time(out *text.Printer) {
	out.Print("TIME          ", w.names.Problem, "\n")
	if len(w.columns[0]) > 0 && len(w.columns[1]) > 0 && len(w.rows[1]) > 0 {
		w.implicitPeriods(out)
	} else {
		w.explicitPeriods(out)
	}
	out.Print("ENDATA\n")
}

func (w *writer) implicitPeriods(out *text.Printer) {
	firstRow := w.names.Objective
	if len(w.rows[0]) > 0 {
		firstRow = w.names.Rows[w.rows[0][0]]
	}
	out.Print("PERIODS       IMPLICIT\n")
	mps.Card(out, "", w.names.Columns[w.columns[0][0]], firstRow, "", firstPeriod)
	mps.Card(out, "", w.names.Columns[w.columns[1][0]], w.names.Rows[w.rows[1][0]], "", secondPeriod)
}

// explicitPeriods serves where a period has no column or row to start at.
func (w *writer) explicitPeriods(out *text.Printer) {
	out.Print("PERIODS       EXPLICIT\n")
	mps.Card(out, "", firstPeriod)
	mps.Card(out, "", secondPeriod)
	section := func(heading string, names []string, members [2][]int) {
		out.Print(heading, "\n")
		for period, name := range [...]string{firstPeriod, secondPeriod} {
			for _, k := range members[period] {
				mps.Card(out, "", names[k], name)
			}
		}
	}
	section("ROWS", w.names.Rows, w.rows)
	section("COLUMNS", w.names.Columns, w.columns)
}
