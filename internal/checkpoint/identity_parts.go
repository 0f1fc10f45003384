package checkpoint

import (
	"cmp"

	"github.com/sunder-opt/sunder/pkg/model"
)

// count goes before every list, so that no two problems give the same sequence of numbers.
func (d digest) count(n int) { d.numbers(float64(n)) }

func (d digest) list(values []float64) {
	d.count(len(values))
	d.numbers(values...)
}

func (d digest) name(name string) {
	d.count(len(name))
	_, _ = d.WriteString(name) // a hash never fails
}

func (d digest) structure(p *model.Problem) {
	d.count(len(p.Disjunctions))
	for _, disjunction := range p.Disjunctions {
		d.count(len(disjunction.Alternatives))
		for _, a := range disjunction.Alternatives {
			d.numbers(float64(a.Indicator), float64(len(a.Rows)))
			for _, i := range a.Rows {
				d.count(i)
			}
		}
	}
	d.propositions(p.Logic)
	d.list(p.Parameters)
	d.count(len(p.Functions))
	for k := range p.Functions {
		f := &p.Functions[k]
		d.numbers(float64(f.Row), flag(f.Row == model.Objective && f.Stage == model.First), flag(f.ForAll != nil))
		if f.ForAll != nil {
			d.numbers(float64(len(f.ForAll.Indices)), float64(len(f.ForAll.Where)))
		}
		f.Walk(func(e *model.Expression) {
			d.numbers(float64(e.Operator), e.Value, float64(e.Item), float64(len(e.Operands)))
		})
	}
}

func (d digest) propositions(list []model.Proposition) {
	d.count(len(list))
	for _, p := range list {
		d.numbers(float64(p.Connective), float64(p.Column))
		d.propositions(p.Operands)
	}
}

func (d digest) uncertainty(u *model.Uncertainty) {
	if d.numbers(flag(u != nil)); u == nil {
		return
	}
	d.numbers(float64(len(u.Parameters)), float64(len(u.Constraints)), float64(len(u.Effects)))
	for _, g := range u.Parameters {
		d.numbers(g.Lower, g.Upper)
	}
	d.rows(u.Constraints)
	for _, e := range u.Effects {
		d.numbers(float64(e.Row), float64(e.Parameter), float64(e.Column), e.Coefficient)
	}
}

func (d digest) risk(p *model.Problem) {
	r := p.Risk
	if r.Neutral() {
		return
	}
	d.name(string(r.Kind))
	d.numbers(r.Alpha, *cmp.Or(r.Weight, new(1.0)), r.Radius, cmp.Or(r.Norm, 1), r.Tolerance, float64(cmp.Or(r.Order, 1)))
	if r.Kind == model.Wasserstein || r.Kind == model.Moments {
		d.count(len(p.Data))
		for _, vector := range p.Data {
			d.list(vector)
		}
	}
	if r.Kind != model.Polytope {
		return
	}
	for _, factor := range p.Factors {
		d.name(factor.Name)
		for _, outcome := range factor.Outcomes {
			d.name(outcome.Name)
		}
	}
	for _, c := range r.Constraints {
		d.numbers(float64(c.Sense), c.RHS)
		d.list(c.Coefficients)
		for _, name := range c.Scenarios {
			d.name(name)
		}
	}
}
