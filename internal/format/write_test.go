package format_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/sunder-opt/sunder/internal/extensive"
	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/internal/format/smps"
	"github.com/sunder-opt/sunder/pkg/model"
)

func rewritten(t *testing.T, p *model.Problem, name string) *model.Problem {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(format.Write(t.Context(), p, path))
	again, err := format.Read(t.Context(), format.Source{Path: path})
	if err != nil {
		t.Fatal(err)
	}
	return again
}

// meaning is an extensive form without its names, and with a row for each finite side.
type meaning struct {
	maximize bool
	constant float64
	columns  []model.Column
	rows     []atLeast
}

type atLeast struct {
	terms map[int]float64
	side  float64
}

func meaningOf(t *testing.T, p *model.Problem, reorder bool) meaning {
	form := p
	if reorder {
		form = must(extensive.Build(t.Context(), p))
	}
	m := meaning{maximize: form.Maximize, constant: form.Constant}
	for _, column := range form.Columns {
		column.Name, column.Stage = "", model.Unstaged
		m.columns = append(m.columns, column)
	}
	for _, row := range extensive.LP(form).Rows {
		for k, side := range []float64{row.Lower, -row.Upper} {
			if terms := map[int]float64{}; !math.IsInf(side, 0) {
				for n, j := range row.Index {
					terms[int(j)] = float64(1-2*k) * row.Value[n]
				}
				m.rows = append(m.rows, atLeast{terms, side})
			}
		}
	}
	return m
}

func sameMeaning(t *testing.T, got, want *model.Problem) {
	t.Helper()
	equal(t, meaningOf(t, got, true), meaningOf(t, want, true))
}

func TestWrittenProblemsReadBackExactly(t *testing.T) {
	for seed := range uint64(200) {
		p := randomProblem(seed)
		packing := []string{"", ".gz"}[seed%2]
		sameMeaning(t, rewritten(t, p, "p.smps"+packing), p)
		want := meaningOf(t, p, true)
		equal(t, meaningOf(t, rewritten(t, p, "p.mps"+packing), false), want)
		if want.constant != 0 {
			want.columns, want.constant = append(want.columns, model.Column{Cost: want.constant, Lower: 1, Upper: 1}), 0
		}
		equal(t, meaningOf(t, rewritten(t, p, "p.lp"+packing), false), want)
		if t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}

func TestSMPSKeepsNamesFactorsAndMarginals(t *testing.T) {
	p := must(readStoch(t, "BLOCKS DISCRETE\n BL k T2 .5\n UP BND short 1\n ship cost 2\n BL k T2 .5\n ship cost 3\n"+
		"INDEP DISCRETE\n build supply -2 .5\n build supply -3 .5\n"+
		"INDEP UNIFORM\n B cost 1 3\nINDEP NORMAL ADD\n B demand 0 4\nINDEP LOGNORM MULTIPLY\n short cost 0.5 2"))
	folder := filepath.Join(t.TempDir(), "new", "folder")
	must(0, smps.WriteFolder(t.Context(), p, folder))
	equal(t, must(format.Read(t.Context(), format.Source{Path: filepath.Join(folder, "depot.sto")})), p)
}

func TestAShiftedAndScaledMarginalKeepsItsDistribution(t *testing.T) {
	p := must(readTriple(t, depotCore, depotTime, depotStoch))
	target := model.Target{Field: model.Coefficient, Row: supply, Column: short}
	for law, want := range map[model.Law][2]float64{
		model.Uniform: {2, 6}, model.Normal: {2, 12}, model.Lognormal: {1 + math.Ln2, 3},
	} {
		p.Marginals = []model.Marginal{{Target: target, Law: law, Parameters: [2]float64{1, 3}, Shift: 5, Scale: 2}}
		got := rewritten(t, p, "p.smps").Marginals[0]
		equal(t, math.Abs(got.Parameters[0]-want[0]) < 1e-15, true)
		got.Parameters[0] = want[0]
		equal(t, got, model.Marginal{Target: target, Law: law, Parameters: want, Shift: 5, Scale: 1})
		equal(t, len(p.Rows[supply].Terms), 2)
	}
}

func TestRenamingIsReportedAndSparesLegalNames(t *testing.T) {
	p := &model.Problem{Columns: []model.Column{{Name: "a b"}, {Name: "a_b"}}}
	for _, name := range []string{"p.mps", "p.lp", "p.smps", "p.yaml"} {
		contains(t, must(format.Write(t.Context(), p, filepath.Join(t.TempDir(), name)))[0], `"a b" to "a_b_2"`)
	}
}

func TestAFailedWriteLeavesTheFolderAsItWas(t *testing.T) {
	folder := t.TempDir()
	p := must(readTriple(t, depotCore, depotTime, depotStoch))
	must(0, os.WriteFile(filepath.Join(folder, "p.cor"), []byte("old"), 0o600))
	must(0, os.Mkdir(filepath.Join(folder, "p.sto"), 0o700))
	continuous := must(readStoch(t, "INDEP NORMAL\n B demand 4 1"))
	for _, c := range []struct {
		p          *model.Problem
		name, want string
	}{
		{p, "p.smps", "not a regular file"}, {p, "p.txt", "must end in"}, {p, "absent/p.lp", "cannot be written"},
		{continuous, "p.mps", "--samples"}, {continuous, "p.yaml", "--samples"},
	} {
		_, err := format.Write(t.Context(), c.p, filepath.Join(folder, c.name))
		refused(t, err, c.want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := format.Write(ctx, p, filepath.Join(folder, "q.smps"))
	equal(t, errors.Is(err, context.Canceled), true)
	equal(t, len(must(os.ReadDir(folder))), 2)
	equal(t, string(must(os.ReadFile(filepath.Join(folder, "p.cor")))), "old")
}
