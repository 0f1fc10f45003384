package format_test

import (
	"hash/crc32"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/format/numbers"
	"github.com/sunder-opt/sunder/pkg/model"
)

// probe evaluates a problem under one scenario, at a point that depends only on the letters and digits of names.
type probe struct {
	*model.Problem
	indices []model.Index
}

func valueFor(name string) float64 {
	plain := strings.NewReplacer("[", "", "]", "", ",", "", "_", "").Replace(name)
	return 1 + float64(crc32.ChecksumIEEE([]byte(plain))%997)/997
}

func (p probe) column(j int) float64 { return valueFor(p.Columns[j].Name) }

func (p probe) value(e model.Expression) float64 {
	v := make([]float64, len(e.Operands))
	for k := range v {
		v[k] = p.value(e.Operands[k])
	}
	return map[model.Operator]func() float64{
		model.OpNumber: func() float64 { return e.Value }, model.OpColumn: func() float64 { return p.column(e.Item) },
		model.OpParameter: func() float64 { return p.Parameters[e.Item] },
		model.OpIndex:     func() float64 { return valueFor(p.indices[e.Item].Name) },
		model.OpSum:       func() float64 { return floats.Sum(v) }, model.OpProduct: func() float64 { return floats.Prod(v) },
		model.OpQuotient: func() float64 { return v[0] / v[1] }, model.OpPower: func() float64 { return math.Pow(v[0], v[1]) },
		model.OpExp: func() float64 { return math.Exp(v[0]) }, model.OpLog: func() float64 { return math.Log(v[0]) },
		model.OpSqrt: func() float64 { return math.Sqrt(v[0]) }, model.OpAbs: func() float64 { return math.Abs(v[0]) },
		model.OpMax: func() float64 { return slices.Max(v) }, model.OpMin: func() float64 { return slices.Min(v) },
		model.OpSin: func() float64 { return math.Sin(v[0]) }, model.OpCos: func() float64 { return math.Cos(v[0]) },
		model.OpNorm: func() float64 { return floats.Norm(v[1:], v[0]) },
	}[e.Operator]()
}

func holds(p model.Proposition, isTrue func(column int) bool) bool {
	count := 0
	for _, operand := range p.Operands {
		if holds(operand, isTrue) {
			count++
		}
	}
	switch p.Connective {
	case model.Atom:
		return isTrue(p.Column)
	case model.Implies:
		return !holds(p.Operands[0], isTrue) || holds(p.Operands[1], isTrue)
	default:
		return [...]bool{
			model.Not: count == 0, model.And: count == len(p.Operands), model.Or: count > 0, model.Xor: count%2 == 1,
			model.Iff: count != 1,
		}[p.Connective]
	}
}

func excess(sense model.Sense, difference float64) float64 {
	return [...]float64{math.Abs(difference), difference, -difference}[sense]
}

// isMadeUp tells the names that the writer gives to terms without an indicator.
func isMadeUp(name string) bool { return strings.Contains(name, "_term") }

// objective returns the part that a stage pays.
func (p probe) objective(stage model.Stage) (total float64) {
	for j, c := range p.Columns {
		if c.Stage == stage {
			total += c.Cost * p.column(j)
		}
	}
	for _, f := range p.Functions {
		if f.Row == model.Objective && f.Stage == stage {
			total += p.value(f.Expression)
		}
	}
	return total
}

// excesses returns by how much each row is violated, and the numbers that describe the index sets.
func (p probe) excesses() (rows, sets []float64) {
	rows = make([]float64, len(p.Rows))
	for _, f := range p.Functions {
		if f.ForAll != nil {
			p.indices = f.ForAll.Indices
			for _, index := range p.indices {
				sets = append(sets, p.value(index.Lower)+3*p.value(index.Upper))
			}
			for _, condition := range f.ForAll.Where {
				sets = append(sets, p.value(condition))
			}
		}
		if f.Row != model.Objective {
			rows[f.Row] = p.value(f.Expression)
		}
	}
	if u := p.Uncertainty; u != nil {
		for _, e := range u.Effects {
			product := e.Coefficient * valueFor(u.Parameters[e.Parameter].Name)
			if e.Column != model.NoColumn {
				product *= p.column(e.Column)
			}
			rows[e.Row] += product
		}
	}
	for i, row := range p.Rows {
		for _, term := range row.Terms {
			rows[i] += term.Coefficient * p.column(term.Column)
		}
		rows[i] = excess(row.Sense, rows[i]-row.RHS)
	}
	return rows, sets
}

// summary returns numbers that do not depend on the order of columns and rows.
func (p probe) summary() []float64 {
	rows, all := p.excesses()
	for _, d := range p.Disjunctions {
		all = append(all, float64(len(d.Alternatives)))
		for _, a := range d.Alternatives {
			for _, i := range a.Rows {
				if rows[i] += 100; a.Indicator != model.NoColumn && !isMadeUp(p.Columns[a.Indicator].Name) {
					rows[i] += 100 * p.column(a.Indicator)
				}
			}
		}
	}
	for j, c := range p.Columns {
		if !isMadeUp(c.Name) {
			kind := float64(c.Stage) + map[bool]float64{true: 10}[c.Integer]
			all = append(all, p.column(j)*(kind+math.Atan(c.Lower)+3*math.Atan(c.Upper)))
		}
	}
	for _, statement := range p.Logic {
		table := 0.0
		for bit := range 16 {
			table *= 2
			if holds(statement, func(j int) bool { return math.Float64bits(p.column(j))>>(20+bit)&1 == 1 }) {
				table++
			}
		}
		all = append(all, table)
	}
	if u := p.Uncertainty; u != nil {
		set := probe{Problem: &model.Problem{Rows: u.Constraints}}
		for _, g := range u.Parameters {
			set.Columns = append(set.Columns, model.Column{Name: g.Name, Lower: g.Lower, Upper: g.Upper})
		}
		all = append(all, set.summary()...)
	}
	all = slices.Concat(all, rows)
	slices.Sort(all)
	return append(all, p.Constant+p.objective(model.First), p.objective(model.Second))
}

func under(p *model.Problem, scenario int64) probe {
	q := *p
	q.Columns, q.Rows, q.Parameters = slices.Clone(p.Columns), slices.Clone(p.Rows), slices.Clone(p.Parameters)
	core := numbers.In(&q)
	for _, c := range p.Scenario(scenario).Changes {
		core.Set(c.Target, c.Value)
	}
	return probe{Problem: &q}
}

func meansTheSame(t *testing.T, got, want *model.Problem) {
	t.Helper()
	equal(t, got.Maximize, want.Maximize)
	if equal(t, got.ScenarioCount(), want.ScenarioCount()); t.Failed() {
		return
	}
	for k := range int64(want.ScenarioCount()) {
		equal(t, got.Scenario(k).Probability, want.Scenario(k).Probability)
		if a, b := under(got, k).summary(), under(want, k).summary(); !floats.EqualApprox(a, b, 1e-10) {
			t.Fatalf("scenario %d:\ngot  %v\nwant %v", k, a, b)
		}
	}
}
