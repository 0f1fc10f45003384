package reform

// Theorem 4 of the distributionally robust paper. Bring the subproblem to disjunctive normal form over (x, y), and take
// the hull of its terms, with a copy ξ₂ of x in each and 0 ≤ ξ₂ ≤ ξ₀. A binary x is a corner of its box, so every term
// with a positive weight has that same x, and what is left is the hull of the subproblem at x. For semi-continuous
// columns the terms differ only in their bounds, which is Corollary 1. Parts of the subproblem that share nothing but x
// are independent at a corner, so each has a normal form of its own.

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/model"
)

// NormalForm returns a flat program with p's columns first. Wherever each given column is at one of its bounds, its
// relaxation has the optimum of p; with its integer columns whole, it has that optimum everywhere. A form that is too
// large is a *model.InputError that counts its terms.
func NormalForm(ctx context.Context, backend lp.Backend, p *program.Program) (*program.Program, error) {
	return NormalFormWithin(ctx, backend, p, 0)
}

// NormalFormWithin is [NormalForm], but also refuses a part that has more than so many terms that are not empty.
// Zero is no limit.
func NormalFormWithin(ctx context.Context, backend lp.Backend, p *program.Program, mostTerms int) (*program.Program, error) {
	if len(p.Effects) > 0 {
		return nil, &model.InputError{Message: "a problem with an uncertainty set has no normal form"}
	}
	d := newDraft(p)
	if feasible, err := d.settle(ctx); err != nil {
		return nil, err
	} else if !feasible {
		return contradictory(p), nil
	}
	out, parts := d.components()
	l := lister{backend: backend, room: MostEntries, mostTerms: mostTerms}
	for _, part := range parts {
		if set := inflowOf(part, out); set != nil {
			set.write(out)
			continue
		}
		if err := part.checkRays(ctx, backend); err != nil {
			return nil, err
		}
		l.each = entries(part.Program)
		terms, err := l.terms(ctx, part.Program, slices.Concat(Splits(part.Program)...))
		if err != nil {
			return nil, err
		}
		columns := public(part.Program)
		for k, j := range columns {
			if j != NoCopy {
				columns[k] = part.columns[j]
			}
		}
		unite(out, columns, terms)
	}
	return out, nil
}

// Size is how large a normal form can be. Its empty terms are counted too.
type Size struct {
	// Terms adds up the terms of the independent parts, and Entries estimates the matrix entries of their hulls.
	// [NormalForm] has room for [MostEntries].
	Terms, Entries float64
}

// NormalFormSize measures the normal form without listing it, or solving an LP.
func NormalFormSize(ctx context.Context, p *program.Program) (Size, error) {
	var size Size
	d := newDraft(p)
	if feasible, err := d.settle(ctx); err != nil || !feasible {
		return size, err
	}
	out, parts := d.components()
	for _, part := range parts {
		terms := 1.0
		if inflowOf(part, out) == nil {
			terms = combinations(part.Program, slices.Concat(Splits(part.Program)...))
		}
		size.Terms, size.Entries = size.Terms+terms, size.Entries+terms*entries(part.Program)
	}
	return size, nil
}

// checkRays refuses a component whose optimum could change by the rays of a term with a weight of 0. They are harmless
// if they harm no other term, or if they neither move x nor lower the cost.
func (c *component) checkRays(ctx context.Context, backend lp.Backend) error {
	if bounded(c.Lower, c.Upper) {
		return nil
	}
	_, refusal := Term(ctx, backend, c.Program)
	var missing *model.InputError
	if !errors.As(refusal, &missing) || !bounded(c.Lower[:c.Given], c.Upper[:c.Given]) {
		return refusal
	}
	var cost lp.Row
	for j, value := range c.Cost {
		if value != 0 {
			cost.Index, cost.Value = append(cost.Index, int32(j)), append(cost.Value, value)
		}
	}
	g := newGauge(backend, c.Program)
	defer g.close()
	if most, err := g.most(ctx, &cost, -1); err != nil || !math.IsInf(most, 1) {
		return err
	}
	return refusal
}
