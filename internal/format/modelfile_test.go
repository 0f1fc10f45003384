package format_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"

	"github.com/sunder-opt/sunder/internal/extensive"
	"github.com/sunder-opt/sunder/internal/format"
)

type modelFile struct {
	Version    int                `yaml:"version"`
	Name       string             `yaml:"name"`
	Parameters map[string]float64 `yaml:"parameters"`
	First      modelStage         `yaml:"first_stage"`
	Second     modelStage         `yaml:"second_stage"`
	Scenarios  []map[string]any   `yaml:"scenarios"`
}

type modelStage struct {
	Variables   yaml.MapSlice `yaml:"variables"`
	Minimize    string        `yaml:"minimize"`
	Maximize    string        `yaml:"maximize"`
	Constraints []string      `yaml:"constraints"`
}

// scope gives the variables and parameters their values. A linear expression is also one in Go.
type scope map[string]float64

func (s scope) evaluate(value any) float64 {
	if expression, isText := value.(string); isText {
		return s.node(must(parser.ParseExpr(expression)))
	}
	return must(strconv.ParseFloat(fmt.Sprint(value), 64))
}

func (s scope) node(node ast.Expr) float64 {
	switch n := node.(type) {
	case *ast.BasicLit:
		return must(strconv.ParseFloat(n.Value, 64))
	case *ast.ParenExpr:
		return s.node(n.X)
	case *ast.UnaryExpr:
		return -s.node(n.X)
	case *ast.BinaryExpr:
		x, y := s.node(n.X), s.node(n.Y)
		return map[token.Token]float64{token.ADD: x + y, token.SUB: x - y, token.MUL: x * y}[n.Op]
	}
	if value, known := s[fmt.Sprint(node)]; known {
		return value
	}
	return math.NaN()
}

// trace is what a problem says at the point where column j of the extensive form is pointAt(j): each column's bounds
// and integrality, each row's sides and activity, and the objective.
type trace struct {
	columns, rows []float64
	objective     float64
}

func pointAt(j int) float64 { return 1 + float64(j)/8 }

func (tr *trace) addStage(stage modelStage, s scope, weight float64) {
	for _, variable := range stage.Variables {
		s[variable.Key.(string)] = pointAt(len(tr.columns) / 3)
		tr.columns = append(tr.columns, s.domain(variable.Value)...)
	}
	tr.objective += weight * s.evaluate(stage.Minimize+stage.Maximize)
	for _, constraint := range stage.Constraints {
		parts := regexp.MustCompile(" [<>]?= ").Split(constraint, -1)
		left, right := s.evaluate(parts[0]), s.evaluate(parts[1])
		switch {
		case len(parts) == 3:
			tr.rows = append(tr.rows, left, right, s.evaluate(parts[2]))
		case strings.Contains(constraint, "<="):
			tr.rows = append(tr.rows, -inf, left, right)
		case strings.Contains(constraint, ">="):
			tr.rows = append(tr.rows, right, left, inf)
		default:
			tr.rows = append(tr.rows, right, left, right)
		}
	}
}

func (s scope) domain(spelling any) []float64 {
	if kind, isWord := spelling.(string); isWord {
		return map[string][]float64{
			"continuous": {0, inf, 0}, "integer": {0, inf, 1}, "binary": {0, 1, 1}, "free": {-inf, inf, 0},
		}[kind]
	}
	keys := spelling.(map[string]any)
	domain := s.domain(keys["type"])
	for k, key := range []string{"lower", "upper"} {
		if value, given := keys[key]; given {
			domain[k] = s.evaluate(value)
		}
	}
	return domain
}

func (f modelFile) trace() (tr trace) {
	first := scope{}
	tr.addStage(f.First, first, 1)
	for _, scenario := range f.Scenarios {
		s := maps.Clone(first)
		maps.Copy(s, f.Parameters)
		delete(scenario, "name")
		for name, value := range scenario {
			s[name] = s.evaluate(value)
		}
		tr.addStage(f.Second, s, s["probability"])
	}
	return tr
}

func TestAModelFileMeansWhatTheExtensiveFormDoes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "p.yaml")
	for seed := range uint64(200) {
		p := randomProblem(seed)
		must(format.Write(t.Context(), p, path))
		var file modelFile
		must(0, yaml.UnmarshalWithOptions(must(os.ReadFile(path)), &file, yaml.Strict()))
		equal(t, file.Version == 1 && file.Name == p.Name && p.Maximize == (file.First.Maximize != ""), true)

		form := must(extensive.Build(t.Context(), p))
		want, size := trace{objective: form.Constant}, math.Abs(p.Constant)
		var x []float64
		for j, c := range form.Columns {
			want.columns = append(want.columns, c.Lower, c.Upper, map[bool]float64{true: 1}[c.Integer])
			x, want.objective, size = append(x, pointAt(j)), want.objective+c.Cost*pointAt(j), size+math.Abs(c.Cost)
		}
		for _, row := range extensive.LP(form).Rows {
			want.rows = append(want.rows, row.Lower, row.Activity(x), row.Upper)
		}
		got := file.trace()
		equal(t, got.columns, want.columns)
		equal(t, len(got.rows), len(want.rows))
		for k, value := range want.rows {
			equal(t, value == got.rows[k] || math.Abs(value-got.rows[k]) <= 1e-9*math.Abs(value), true)
		}
		equal(t, math.Abs(got.objective-want.objective) <= 1e-9*(size+math.Abs(want.objective)), true)
		if t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, must(os.ReadFile(path)))
		}
	}
}
