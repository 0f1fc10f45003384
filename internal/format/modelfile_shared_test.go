package format_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/internal/testfiles"
	"github.com/sunder-opt/sunder/pkg/model"
)

func throughModelFile(t *testing.T, p *model.Problem) *model.Problem {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.yaml")
	must(format.Write(t.Context(), p, path))
	back, err := format.Read(t.Context(), format.Source{Path: path})
	if err != nil {
		t.Fatalf("%v in\n%s", err, must(os.ReadFile(path)))
	}
	return back
}

func checkRoundTrip(t *testing.T, p *model.Problem) {
	t.Helper()
	back := throughModelFile(t, p)
	meansTheSame(t, back, p)
	equal(t, back.Risk, p.Risk)
	if p.Risk != nil && (p.Risk.Kind == model.Wasserstein || p.Risk.Kind == model.Moments) {
		equal(t, back.Data, p.Data)
	}
}

func checkFiles(t *testing.T, pattern string) {
	for _, path := range must(filepath.Glob(pattern)) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			p := must(format.Read(t.Context(), format.Source{Path: path}))
			equal(t, p.Warnings, nil)
			checkRoundTrip(t, p)
		})
	}
}

func TestEverySharedModelReadsAndMeansTheSameWhenWritten(t *testing.T) {
	checkFiles(t, filepath.Join(testfiles.Shared(t, "models"), "*.yaml"))
	checkFiles(t, filepath.Join(testfiles.Shared(t, "models", "small"), "*.yaml"))
}

func TestEveryExampleReadsAndMeansTheSameWhenWritten(t *testing.T) {
	checkFiles(t, "../../examples/*.yaml")
}

func TestOnlyAModelFileTakesWhatIsBeyondMatrices(t *testing.T) {
	for name, want := range map[string]string{
		"risk": `risk of the kind "tv"`, "disjunctive": "disjunctions", "convex": "list of values",
		"robust": "uncertainty set", "semi-infinite": "for_all",
	} {
		p := must(format.Read(t.Context(), format.Source{Path: "../../examples/" + name + ".yaml"}))
		for _, extension := range strings.Fields(".mps .lp .smps .mps.gz") {
			_, err := format.Write(t.Context(), p, filepath.Join(t.TempDir(), "p"+extension))
			refused(t, err, want, ".yaml")
		}
	}
}

func TestWhatOnlyGoCanBuildIsWrittenToo(t *testing.T) {
	binary := model.Column{Upper: 1, Integer: true, Stage: model.First}
	p := &model.Problem{Columns: []model.Column{binary, binary, {Name: "x", Upper: 9, Stage: model.First}}}
	p.Columns[0].Name, p.Columns[1].Name, p.Columns[1].Upper = "for", "null", 0
	either := []model.Alternative{{Indicator: 0}, {Indicator: 1}, {Indicator: model.NoColumn}}
	p.Disjunctions = []model.Disjunction{{Alternatives: either}, {Alternatives: either[:1]}}
	p.Discrete(2, 1, 20)
	p.Logic = []model.Proposition{{Connective: model.And}, {Connective: model.Or}, {Column: 1}}
	x, minus := model.Expression{Operator: model.OpColumn, Item: 2}, model.Expression{Value: -2}
	of := func(o model.Operator, operands ...model.Expression) model.Expression {
		return model.Expression{Operator: o, Operands: operands}
	}
	p.Functions = []model.Function{{Row: model.Objective, Stage: model.Second, Expression: of(model.OpSum,
		of(model.OpPower, of(model.OpPower, x, minus), minus), of(model.OpProduct), of(model.OpProduct, minus, x, minus),
		of(model.OpQuotient, minus, of(model.OpQuotient, x, minus)), of(model.OpNorm, model.Expression{Value: math.Inf(1)}, x),
	)}}
	back := throughModelFile(t, p)
	got, want := under(back, 0), under(p, 0)
	near := math.Abs(back.Constant+got.objective(model.First)+got.objective(model.Second)-want.objective(model.Second)) < 1e-9
	equal(t, near, true)
	equal(t, []int{len(back.Disjunctions), len(back.Rows), len(back.Logic)}, []int{3, 2 + 2, 3})
	equal(t, []bool{holds(back.Logic[0], nil), holds(back.Logic[1], nil)}, []bool{true, false})
}
