package reform

// Regular forms. A conjunct is a set of integer columns, indicators among them. Its terms are the whole program under
// each of their values, and the hull relaxation of a regular form is the intersection of its conjuncts' hulls. One
// conjunct for each disjunction is the conjunctive normal form; one with every column is the disjunctive normal form.

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/model"
)

const (
	// MostEntries is the size, in matrix entries, beyond which a regular form is refused.
	MostEntries = 500_000
	// deadEnds is how many empty branches the listing of terms may meet for each term that it has room for.
	deadEnds = 20
)

// Splits returns the indicators of each disjunction, and then each other integer column alone. Given and fixed columns
// are left out.
func Splits(p *program.Program) [][]int32 {
	var splits [][]int32
	taken := make([]bool, len(p.Cost))
	for _, d := range p.Disjunctions {
		var indicators []int32
		for _, t := range d.Terms {
			indicators, taken[t.Indicator] = append(indicators, t.Indicator), true
		}
		splits = append(splits, indicators)
	}
	for j := p.Given; j < len(p.Cost); j++ {
		if p.Integer[j] && !taken[j] && p.Lower[j] != p.Upper[j] {
			splits = append(splits, []int32{int32(j)})
		}
	}
	return splits
}

// Term returns p flattened by hulls and with every bound that could be derived, to be one term of a union. It is nil if
// the bounds or an LP show p to have no solution.
func Term(ctx context.Context, backend lp.Backend, p *program.Program) (*program.Program, error) {
	d := newDraft(p)
	if feasible, err := d.settle(ctx); err != nil || !feasible {
		return nil, err
	}
	return d.term(ctx, backend)
}

// term returns a settled draft as a term, or nil if an LP shows it to be empty.
func (d *draft) term(ctx context.Context, backend lp.Backend) (*program.Program, error) {
	term, err := d.flatten(ctx, backend, Hull)
	if err != nil {
		return nil, err
	}
	g := newGauge(backend, term)
	defer g.close()
	if most, err := g.most(ctx, &lp.Row{}, 1); err != nil || math.IsInf(most, -1) {
		return nil, err
	}
	return term, nil
}

// Regular returns a flat program with p's columns first and p's solutions, whose relaxation is the hull relaxation of
// the conjuncts. Within each term, and beside them, the remaining disjunctions have their own hulls.
func Regular(ctx context.Context, backend lp.Backend, p *program.Program, conjuncts [][]int32) (*program.Program, error) {
	out, err := Flatten(ctx, backend, p, Hull)
	if err != nil {
		return nil, err
	}
	l := lister{backend: backend, room: MostEntries, each: entries(out)}
	out = out.Clone()
	for _, conjunct := range conjuncts {
		terms, err := l.terms(ctx, p, conjunct)
		if err != nil {
			return nil, err
		}
		unite(out, public(p), terms)
	}
	return out, nil
}

// ByTerms returns a flat program whose relaxation has the best bound of the semi-infinite paper's Lagrangian relaxation
// (8). That has a subproblem for each term: the constraints that always hold, the term's, and its indicator as the only
// integer column. The best multipliers give the intersection of the subproblems' hulls, which is what is built here.
// An integer column that is no indicator has a subproblem too.
func ByTerms(ctx context.Context, backend lp.Backend, p *program.Program) (*program.Program, error) {
	out, err := Flatten(ctx, backend, p, BigMFree)
	if err != nil {
		return nil, err
	}
	out = out.Clone()
	always := p.Clone()
	always.Disjunctions, always.Logic = nil, nil
	for _, j := range public(p) {
		if j != NoCopy {
			always.Lower[j], always.Upper[j] = out.Lower[j], out.Upper[j]
		}
	}
	l := lister{backend: backend, room: MostEntries, each: entries(always)}
	splits := Splits(p)
	for _, split := range splits[len(p.Disjunctions):] {
		terms, err := l.terms(ctx, always, split)
		if err != nil {
			return nil, err
		}
		unite(out, public(p), terms)
	}
	for _, d := range p.Disjunctions {
		for _, t := range d.Terms {
			on, off := always.Clone(), always.Clone()
			on.Rows, on.Curves = append(on.Rows, t.Rows...), append(on.Curves, t.Curves...)
			on.Lower[t.Indicator], on.Upper[t.Indicator], off.Lower[t.Indicator], off.Upper[t.Indicator] = 1, 1, 0, 0
			if l.room -= entries(on) + entries(off); l.room < 0 {
				return nil, tooLarge(2 * float64(len(slices.Concat(splits...))))
			}
			unite(out, public(p), []*program.Program{on, off})
		}
	}
	return out, nil
}

// public returns the number of each of p's columns, and NoCopy for the private ones.
func public(p *program.Program) []int32 {
	columns := make([]int32, len(p.Cost))
	for j := range columns {
		columns[j] = int32(j)
	}
	for _, d := range p.Disjunctions {
		for _, t := range d.Terms {
			for _, j := range t.Private {
				columns[j] = NoCopy
			}
		}
	}
	return columns
}

// unite appends the hull of some flat terms, with a binary weight for each. Their first columns are the listed ones of
// out, but for those listed as NoCopy, which each term has to itself.
func unite(out *program.Program, columns []int32, terms []*program.Program) {
	cones, one := make([]Cone, len(terms)), lp.Row{Lower: 1, Upper: 1}
	for h, t := range terms {
		weight := out.AddColumn("weight", 0, 1)
		out.Integer[weight], one.Index, one.Value = true, append(one.Index, weight), append(one.Value, 1)
		cones[h] = NewCone(t, weight)
		cones[h].Write(out, 0)
	}
	if len(terms) == 0 {
		one.Index, one.Value = []int32{out.AddColumn("weight", 0, 0)}, []float64{1}
	}
	out.Rows = append(out.Rows, one)
	for k, j := range columns {
		if j != NoCopy {
			link(out, j, int32(k), cones)
		}
	}
}

// entries estimates the size of one term of a union.
func entries(p *program.Program) float64 {
	const perColumn, perCurve = 3, 10 // a copy's bound and its link; the cuts that a curve soon has
	size := perColumn*len(p.Cost) + perCurve*len(p.Curves)
	for index := range indices(p.Rows, p.Curves) {
		size += len(index) + 1
	}
	for _, d := range p.Disjunctions {
		longest := 0
		for _, t := range d.Terms {
			longest = max(longest, int(entries(&program.Program{Problem: lp.Problem{Rows: t.Rows}, Curves: t.Curves})))
		}
		size += longest
	}
	return float64(size)
}

// combinations returns how many terms a conjunct has before any is found empty.
func combinations(p *program.Program, conjunct []int32) float64 {
	count := 1.0
	for _, split := range Splits(p) {
		if j := split[0]; slices.Contains(conjunct, j) && len(split) > 1 {
			count *= float64(len(split))
		} else if slices.Contains(conjunct, j) {
			count *= p.Upper[j] - p.Lower[j] + 1
		}
	}
	return count
}

func tooLarge(terms float64) error {
	count := fmt.Sprintf("up to %.7g terms", terms)
	if math.IsInf(terms, 1) {
		count = "over 1e308 terms"
	}
	return &model.InputError{Message: fmt.Sprintf(
		"the normal form has %s, whose hull would take more than %d matrix entries", count, MostEntries)}
}

// lister lists the terms of conjuncts that are not empty, as long as there is room for them.
type lister struct {
	backend lp.Backend
	// room is the entries that are left, of which a term takes each.
	room, each float64
	// mostTerms, unless 0, bounds the terms of one conjunct.
	mostTerms int
}

func (l *lister) terms(ctx context.Context, p *program.Program, conjunct []int32) ([]*program.Program, error) {
	var terms []*program.Program
	for open := []*draft{newDraft(p)}; len(open) > 0; {
		d := open[len(open)-1]
		open = open[:len(open)-1]
		if l.room -= l.each / deadEnds; l.room < 0 {
			return nil, tooLarge(combinations(p, conjunct))
		}
		if feasible, err := d.settle(ctx); err != nil {
			return nil, err
		} else if !feasible {
			continue
		}
		if k := slices.IndexFunc(conjunct, func(j int32) bool { return d.Lower[j] < d.Upper[j] }); k >= 0 {
			j := conjunct[k]
			if math.IsInf(d.Upper[j]-d.Lower[j], 1) {
				return nil, &model.InputError{Message: fmt.Sprintf(
					"the normal form has infinitely many terms, since the integer variable %q lacks a bound", d.Names[j])}
			}
			above, middle := &draft{Program: d.Clone()}, math.Floor((d.Lower[j]+d.Upper[j])/2)
			d.Upper[j], above.Lower[j], open = middle, middle+1, append(open, d, above)
			continue
		}
		term, err := d.term(ctx, l.backend)
		if err != nil {
			return nil, err
		}
		if term != nil {
			terms, l.room = append(terms, term), l.room-l.each
		}
		if l.mostTerms > 0 && len(terms) > l.mostTerms {
			return nil, &model.InputError{Message: fmt.Sprintf("the normal form has up to %.7g terms, and the hull of more "+
				"than %d is too slow an LP", combinations(p, conjunct), l.mostTerms)}
		}
	}
	return terms, nil
}
