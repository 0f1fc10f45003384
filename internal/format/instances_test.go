package format_test

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/internal/extensive"
	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/backend"
	"github.com/sunder-opt/sunder/internal/testfiles"
	"github.com/sunder-opt/sunder/pkg/model"
)

// optimum solves a minimisation through its extensive form.
func optimum(t *testing.T, p *model.Problem) float64 {
	t.Helper()
	form := must(extensive.Build(t.Context(), p))
	best := must(must(backend.Open("")).Optimize(t.Context(), extensive.LP(form), lp.OptimizeOptions{}))
	equal(t, best.Status, lp.Optimal)
	return best.Objective + form.Constant
}

func TestEveryPublishedTripleIsReadAndSurvivesRewriting(t *testing.T) {
	reasons := map[string]string{"lands_3stage": "more than two stages", "dakota_chance": "chance constraints"}
	for _, folder := range must(filepath.Glob(filepath.Join(testfiles.Shared(t, "instances", "smps"), "*"))) {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			p, err := format.Read(t.Context(), format.Source{Path: folder})
			if reason := reasons[filepath.Base(folder)]; reason != "" {
				refused(t, err, reason)
				return
			}
			again := rewritten(t, must(p, err), "p.smps")
			equal(t, again.ScenarioCount(), p.ScenarioCount())
			sameMeaning(t, must(again.Sample(t.Context(), 2, 1)), must(p.Sample(t.Context(), 2, 1)))
		})
	}
}

func TestSmallInstancesHaveTheirKnownOptima(t *testing.T) {
	known := map[string][]string{}
	for line := range strings.Lines(string(must(os.ReadFile(testfiles.Shared(t, "expected.tsv"))))) {
		fields := strings.Split(line, "\t")
		known[filepath.Base(fields[0])] = fields
	}
	for name := range strings.FieldsSeq(`lands lands_blocks farmer pgp2 baa99 airlift_first assets_small 4node_16 chem
		env_15 pltexpA2_6 fxm2_6 stormG2_8`) {
		t.Run(name, func(t *testing.T) {
			want, slack := must(strconv.ParseFloat(known[name][1], 64)), must(strconv.ParseFloat(known[name][2], 64))
			got := optimum(t, must(format.Read(t.Context(), format.Source{Path: testfiles.Shared(t, known[name][0])})))
			if math.Abs(got-want) > slack*max(1, math.Abs(want)) {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
}
