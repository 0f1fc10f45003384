package sunder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sunder-opt/sunder/internal/convexify"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/reform"
	"github.com/sunder-opt/sunder/pkg/model"
)

const (
	// boundsTime is the time for all root bounds, if the options set no limit. Each gets one part in boundsShare of what
	// is left.
	boundsTime  = time.Minute
	boundsShare = 3
	// boundsGap and boundsExcess are how exactly a root bound is computed.
	boundsGap    = 1e-7
	boundsExcess = 1e-7
)

// RootBound is the bound that one relaxation puts on the optimum, in the problem's own sense. A bound is nil if it is
// unknown or infinite.
type RootBound struct {
	// Relaxation is big-m-free, big-m, hull, lagrangian, conjunctive, sequential, hierarchy-N or normal-form. It is
	// continuous for a problem that has nothing to relax.
	Relaxation string `json:"relaxation"`
	// Continuous has no integer column left.
	Continuous *float64 `json:"continuous"`
	// WholeFirstStage relaxes the second stage alone. It is nil unless both stages have choices to make.
	WholeFirstStage *float64 `json:"whole_first_stage"`
	// Note says why a bound is missing, or weaker than the relaxation's own.
	Note string `json:"note,omitempty"`
}

// RootBounds bounds the optimum of p under each relaxation of its disjunctions and integer columns, before any
// branching on continuous ones. It works in this process, for the options' time limit or else for a minute.
func RootBounds(ctx context.Context, p *model.Problem, options Options) ([]RootBound, error) {
	j, err := newJob(ctx, p, options)
	if err != nil {
		return nil, err
	}
	b := &bounder{job: j, deadline: j.started.Add(cmp.Or(options.TimeLimit, boundsTime))}
	limited, cancel := context.WithDeadline(ctx, b.deadline)
	defer cancel()
	if err := b.open(limited); err != nil {
		note, err := noteOf(ctx, err)
		return []RootBound{{Relaxation: "any", Note: note}}, err
	}
	return b.all(ctx)
}

// relaxation gives a program a flat form, whose integer columns are then relaxed.
type relaxation func(ctx context.Context, p *program.Program) (*program.Program, error)

func (b *bounder) all(ctx context.Context) ([]RootBound, error) {
	var bounds []RootBound
	var failure error
	add := func(name string, style reform.Style, relax relaxation) bool {
		if failure == nil {
			var bound RootBound
			bound, failure = b.bound(ctx, style, relax)
			bound.Relaxation = name
			bounds = append(bounds, bound)
		}
		return failure == nil && bounds[len(bounds)-1].Note == ""
	}
	splits := len(reform.Splits(b.subjects[0]))
	if splits == 0 {
		add("continuous", reform.Hull, b.flatten(reform.Hull))
		return bounds, failure
	}
	for _, style := range []reform.Style{reform.BigMFree, reform.BigM, reform.Hull} {
		add(string(style), style, b.flatten(style))
	}
	add("lagrangian", reform.Hull, func(ctx context.Context, p *program.Program) (*program.Program, error) {
		return reform.ByTerms(ctx, b.backend, p)
	})
	add("conjunctive", reform.Hull, func(ctx context.Context, p *program.Program) (*program.Program, error) {
		return reform.Regular(ctx, b.backend, p, reform.Splits(p))
	})
	add("sequential", reform.Hull, b.sequential)
	b.closeHierarchies()
	for level := 1; level < splits && add(fmt.Sprint("hierarchy-", level), reform.Hull, b.hierarchy(level)); level++ {
		continue
	}
	add("normal-form", reform.Hull, b.hierarchy(math.MaxInt))
	return bounds, failure
}

func (b *bounder) flatten(style reform.Style) relaxation {
	return func(ctx context.Context, p *program.Program) (*program.Program, error) {
		return reform.Flatten(ctx, b.backend, p, style)
	}
}

// hierarchy puts the first disjunctions and integer columns, as many as the level, in normal form.
func (b *bounder) hierarchy(level int) relaxation {
	return func(ctx context.Context, p *program.Program) (*program.Program, error) {
		splits := reform.Splits(p)
		return reform.Regular(ctx, b.backend, p, [][]int32{slices.Concat(splits[:min(level, len(splits))]...)})
	}
}

func (b *bounder) sequential(ctx context.Context, p *program.Program) (*program.Program, error) {
	h := convexify.New(b.backend, p, convexify.Options{Excess: boundsExcess})
	b.hierarchies = append(b.hierarchies, h)
	return h.Epigraph(ctx)
}

func (b *bounder) closeHierarchies() {
	for _, h := range b.hierarchies {
		h.Close()
	}
	b.hierarchies = nil
}

// bound solves one relaxation in its share of the time. Style is for a first stage that the relaxation leaves alone.
func (b *bounder) bound(ctx context.Context, style reform.Style, relax relaxation) (RootBound, error) {
	limited, cancel := context.WithTimeout(ctx, time.Until(b.deadline)/boundsShare)
	defer cancel()
	var bound RootBound
	err := b.solve(limited, style, relax, &bound)
	if err != nil {
		bound.Note, err = noteOf(ctx, err)
	}
	return bound, err
}

func (b *bounder) solve(ctx context.Context, style reform.Style, relax relaxation, bound *RootBound) error {
	whole, err := b.relaxed(ctx, style, relax)
	if err != nil {
		return err
	}
	solver, err := outer.New(b.backend, whole)
	if err != nil {
		return err
	}
	defer solver.Close()
	r, err := solver.Relax(ctx, outer.Limits{Excess: boundsExcess})
	if err != nil {
		return err
	}
	if bound.Continuous, bound.Note = b.number(r.Value), infinityOf(r.Value); bound.Note != "" || !whole.HasIntegers() {
		return nil
	}
	optimum, err := solver.Optimize(ctx, outer.Goal{Gap: boundsGap})
	if err == nil {
		bound.WholeFirstStage, bound.Note = b.number(optimum.Bound), infinityOf(optimum.Bound)
	}
	return err
}

func infinityOf(value float64) string {
	switch {
	case math.IsInf(value, 1):
		return "the relaxation is infeasible"
	case math.IsInf(value, -1):
		return "the relaxation is unbounded"
	default:
		return ""
	}
}

// noteOf says why a relaxation is unavailable, or returns an error that ends all of them.
func noteOf(ctx context.Context, err error) (string, error) {
	refusal, refused := errors.AsType[*model.InputError](err)
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case refused:
		return refusal.Message, nil
	case errors.Is(err, context.DeadlineExceeded):
		return "it ran out of time; raise --time-limit", nil
	case errors.Is(err, lp.ErrNumerical):
		return err.Error(), nil
	default:
		return "", err
	}
}
