package convexify

// The regular form has one conjunct in disjunctive normal form, and has every other disjunction and integer column
// relaxed inside each of its terms. It starts as the plain relaxation (the paper's Remark 3). If each term with a
// positive weight has whole values, the solution mixes solutions of the scenario, so it lies in their convex hull
// (Proposition 3). Otherwise Heuristic A takes a basic step with the disjunction of the most fractional column. The step
// is applied to the terms in which that column is fractional: splitting the others would not cut the solution off.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

const (
	defaultEntries = 20_000
	defaultExcess  = 1e-5
	defaultMargin  = 1e-4
	// batch is how many rounds of cuts on the curves come before a basic step is considered, and mostBatches ends an
	// approximation that tails off.
	batch       = 8
	mostBatches = 25
)

// Options steer a [Hierarchy]. Zero values take the defaults.
type Options struct {
	// Entries is the size of the relaxation's matrix from which no basic step is taken.
	Entries int
	// Terms, if positive, is the number of terms from which none is taken either.
	Terms int
	// Excess is how far outside the curves a solution may stay.
	Excess float64
	// Margin is how far the value must exceed what is enough, relative to it, for the steps to end early.
	Margin float64
}

// Support is a bound on the scenario's cost around a first stage.
type Support struct {
	// Value is proven: +Inf if the scenario is infeasible there, and -Inf if the relaxation is unbounded.
	Value float64
	// Cut is valid throughout the box. It is a feasibility cut if Value is +Inf, and means nothing if Value is -Inf.
	Cut oracle.Cut
	// Complete says that no basic step could raise Value: it is that of the convex hull, as far as Excess allows.
	Complete bool
	// Spread says for each given column how far, on average, the points that are mixed lie from the first stage.
	Spread []float64
	// Steps counts the basic steps of this call.
	Steps int
}

// Hierarchy is a scenario's relaxation, which only grows tighter. One goroutine uses it at a time.
type Hierarchy struct {
	// Options may change between calls.
	Options Options

	backend lp.Backend
	source  *program.Program
	// linking lists the given columns that each term copies, and integers the other columns that must be whole.
	linking, integers []int32
	terms             []*term
	// union is the terms' hull. It is nil until the first call, and when there is no term.
	union   *union
	started bool
}

// New takes one scenario's program, which need not be flat and must not change. The work begins with the first call.
func New(backend lp.Backend, p *program.Program, options Options) *Hierarchy {
	h := &Hierarchy{Options: options, backend: backend, source: p}
	h.linking = slices.DeleteFunc(p.Linking(), func(j int32) bool { return p.Lower[j] == p.Upper[j] })
	for j := p.Given; j < len(p.Cost); j++ {
		if p.Integer[j] {
			h.integers = append(h.integers, int32(j))
		}
	}
	return h
}

// Close frees the native solver.
func (h *Hierarchy) Close() {
	if h.union != nil {
		h.union.solver.Close()
		h.union = nil
	}
}

// Terms returns how many terms the relaxation has.
func (h *Hierarchy) Terms() int { return len(h.terms) }

// Choices counts the ways to choose the terms of the disjunctions and the other binary columns. Any other integer column
// counts as binary too, since basic steps split it in two.
func (h *Hierarchy) Choices() float64 {
	choices, others := 1.0, len(h.integers)
	for _, d := range h.source.Disjunctions {
		choices, others = choices*float64(len(d.Terms)), others-len(d.Terms)
	}
	return math.Ldexp(choices, max(0, others))
}

// Separate bounds the cost at x, with the given columns kept within a box around it. A nil box is their own bounds. It
// takes basic steps until the support is complete, its value is more than enough, or the relaxation is too large. So
// +Inf asks for all that can be had, and -Inf for no step.
func (h *Hierarchy) Separate(ctx context.Context, x, lower, upper []float64, enough float64) (Support, error) {
	if err := h.start(ctx); err != nil {
		return Support{}, err
	}
	if !math.IsInf(enough, 0) {
		enough += cmp.Or(h.Options.Margin, defaultMargin) * max(1, math.Abs(enough))
	}
	x = x[:h.source.Given]
	lower, upper = h.box(x, lower, upper)
	support := Support{Spread: make([]float64, len(x))}
	for batches := 1; len(h.terms) > 0; batches++ {
		r, converged, err := h.relax(ctx, x, lower, upper)
		if support.Value = r.Value; err != nil || math.IsInf(r.Value, -1) {
			return support, err
		}
		if r.Status == lp.Infeasible {
			support.Cut, support.Complete = r.Cut(x), true
			return support, nil
		}
		column, fractional := h.mostFractional(r.X)
		switch {
		case fractional && r.Value <= enough && h.hasRoom():
			if err := h.basicStep(ctx, column, r.X); err != nil {
				return support, err
			}
			support.Steps, batches = support.Steps+1, 0
		case converged || r.Value > enough || batches >= mostBatches:
			support.Cut, support.Complete = r.Cut(x), converged && !fractional
			h.spread(r.X, support.Spread)
			return support, nil
		}
	}
	support.Value, support.Cut, support.Complete = math.Inf(1), oracle.Cut{Constant: 1, Feasibility: true}, true
	return support, nil
}

func (h *Hierarchy) hasRoom() bool {
	return h.union.entries < cmp.Or(h.Options.Entries, defaultEntries) && len(h.terms) < cmp.Or(h.Options.Terms, math.MaxInt)
}

func (h *Hierarchy) start(ctx context.Context) error {
	if h.started {
		return nil
	}
	root, err := h.newTerm(ctx, h.source, nil)
	if root != nil {
		h.terms = []*term{root}
	}
	h.started = err == nil
	return err
}

// box returns the part of a box that lies within the program's bounds, widened to hold x.
func (h *Hierarchy) box(x, lower, upper []float64) (from, to []float64) {
	from, to = slices.Clone(h.source.Lower[:len(x)]), slices.Clone(h.source.Upper[:len(x)])
	for j, v := range x {
		if lower != nil {
			from[j], to[j] = max(from[j], lower[j]), min(to[j], upper[j])
		}
		from[j], to[j] = min(from[j], v), max(to[j], v)
	}
	return from, to
}

// relax solves the hull relaxation with one batch of cuts, and reports whether those were enough.
func (h *Hierarchy) relax(ctx context.Context, x, lower, upper []float64) (r outer.Relaxation, converged bool, err error) {
	if h.union == nil {
		if h.union, err = h.unite(nil); err != nil {
			return r, false, err
		}
	}
	solver := h.union.solver
	solver.Fix(x)
	h.confine(lower, upper)
	before := solver.Work.Solves
	r, err = solver.Relax(ctx, outer.Limits{Excess: cmp.Or(h.Options.Excess, defaultExcess), Rounds: batch})
	return r, r.Inside || solver.Work.Solves-before < batch, err
}

// mostFractional returns the column of equation (59), and reports false if Proposition 3 holds.
func (h *Hierarchy) mostFractional(z []float64) (column int32, found bool) {
	most := 0.0
	for _, t := range h.terms {
		for _, j := range h.integers {
			if _, fraction := t.value(j, z); fraction > most {
				column, most = j, fraction
			}
		}
	}
	return column, most > 0
}

// basicStep intersects the terms in which a column is fractional with that column's disjunction.
func (h *Hierarchy) basicStep(ctx context.Context, column int32, z []float64) error {
	head := h.remember()
	var terms []*term
	for _, t := range h.terms {
		value, fraction := t.value(column, z)
		if fraction == 0 {
			terms = append(terms, t)
			continue
		}
		inherited := h.heritage(t)
		for _, p := range h.split(t, column, value) {
			child, err := h.newTerm(ctx, p, inherited)
			if err != nil {
				return err
			}
			if child != nil {
				terms = append(terms, child)
			}
		}
	}
	h.Close()
	if h.terms = terms; len(terms) == 0 {
		return nil
	}
	var err error
	h.union, err = h.unite(head)
	return err
}

// split returns the scenario within a term, once for each alternative of a column's disjunction. An integer column that
// is no indicator has the disjunction y ≤ ⌊value⌋ ∨ y ≥ ⌈value⌉.
func (h *Hierarchy) split(t *term, column int32, value float64) []*program.Program {
	within := func() *program.Program {
		p := h.source.Clone()
		for _, j := range h.integers {
			p.Lower[j], p.Upper[j] = t.Part.Lower[j], t.Part.Upper[j]
		}
		return p
	}
	var programs []*program.Program
	for _, d := range h.source.Disjunctions {
		if slices.ContainsFunc(d.Terms, func(a program.Term) bool { return a.Indicator == column }) {
			for _, alternative := range d.Terms {
				p := within()
				p.Lower[alternative.Indicator], programs = 1, append(programs, p)
			}
			return programs
		}
	}
	down, up := within(), within()
	down.Upper[column], up.Lower[column] = math.Floor(value), math.Ceil(value)
	return []*program.Program{down, up}
}

// spread sums γ·|u/γ − x| over the terms, for each given column.
func (h *Hierarchy) spread(z, into []float64) {
	for _, j := range h.linking {
		for _, t := range h.terms {
			into[j] += math.Abs(z[t.offset+t.Place[j]] - z[t.offset+t.Weight]*z[j])
		}
		if into[j] < tolerance.Certificate*max(1, math.Abs(z[j])) {
			into[j] = 0
		}
	}
}
