package adversary

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

const (
	// mostStarts bounds the earlier scenarios that a local search starts from, and randomStarts counts the others.
	mostStarts   = 24
	randomStarts = 4
	// firstBudget and lastBudget bound the subproblems of one block in a round of the exact search. Short rounds at
	// first spread the faces over the blocks.
	firstBudget = 32
	lastBudget  = 512
	// mostFaces bounds the faces that one block is given in a round.
	mostFaces = 64
	// firstCredit is the subproblems that may go into proofs that are not needed, before any other work is done.
	firstCredit = 1000
)

// Adversary directs the search for the worst case. It merges in block order and counts work, not time, so its answers
// do not depend on which block answers first.
type Adversary struct {
	Set *Set
	// Scenarios lists the worst cases so far, the latest first. It is never empty.
	Scenarios [][]float64
	// Rounds counts the requests to the blocks, and Work the subproblems that they solved.
	Rounds, Work int64
	// AfterRound, if not nil, is called after each request.
	AfterRound func()

	blocks   oracle.Oracle
	count    int
	pressure []float64
	random   *rand.Rand
	// spent is the work of all calls of Attempt, and needed what the next is thought to take.
	spent, needed int64
}

// New returns an adversary over so many blocks, each of them a [Searcher] of the second stage.
func New(ctx context.Context, set *Set, second *program.Program, blocks oracle.Oracle, count int) (*Adversary, error) {
	a := &Adversary{
		Set: set, blocks: blocks, count: count, pressure: pressure(second, set.size()), random: rand.New(rand.NewPCG(1, 1)),
	}
	first, err := set.extreme(ctx, a.pressure)
	a.Scenarios = [][]float64{first}
	return a, err
}

// Remember puts a scenario at the head of the list.
func (a *Adversary) Remember(u []float64) {
	others := slices.DeleteFunc(slices.Clone(a.Scenarios), func(v []float64) bool { return Same(u, v) })
	a.Scenarios = slices.Insert(others, 0, u)
}

// Probe looks for a bad case by local search: from the latest worst case, and unless that leads to a cost above enough,
// from earlier and random ones.
func (a *Adversary) Probe(ctx context.Context, x []float64, enough float64) (Case, error) {
	worst, err := a.Climb(ctx, x, Case{}, a.Scenarios[:1])
	if err != nil || worst.Cost > enough {
		return worst, err
	}
	starts := slices.Clone(a.Scenarios[1:min(len(a.Scenarios), mostStarts)])
	for range randomStarts {
		direction := make([]float64, len(a.pressure))
		for j, p := range a.pressure {
			direction[j] = p * (1 + a.random.NormFloat64())
		}
		u, err := a.Set.extreme(ctx, direction)
		if err != nil {
			return worst, err
		}
		starts = append(starts, u)
	}
	return a.Climb(ctx, x, worst, starts)
}

// Climb prices every start, and returns the worst case that it reaches from them, or the known one.
func (a *Adversary) Climb(ctx context.Context, x []float64, known Case, starts [][]float64) (Case, error) {
	inputs := slices.Repeat([][]float64{{0}}, min(a.count, len(starts)))
	for k, u := range starts {
		inputs[k%len(inputs)] = append(inputs[k%len(inputs)], u...)
	}
	_, err := a.round(ctx, x, inputs, &known)
	return known, err
}

// Prove returns the worst case of all, given one that is priced at x. Any infeasible case counts as the worst.
func (a *Adversary) Prove(ctx context.Context, x []float64, known Case) (Case, error) {
	worst, _, err := a.search(ctx, x, known, math.MaxInt64)
	return worst, err
}

// Attempt is Prove for a first stage that can do without. Such searches get no more work than all the others had.
func (a *Adversary) Attempt(ctx context.Context, x []float64, known Case) (worst Case, proven bool, err error) {
	before, credit := a.Work, firstCredit+a.Work-2*a.spent
	if credit <= a.needed {
		return known, known.Infeasible(), nil
	}
	worst, proven, err = a.search(ctx, x, known, a.Work+credit)
	if a.spent, a.needed = a.spent+a.Work-before, a.Work-before; !proven {
		a.needed *= 2
	}
	return worst, proven, err
}

// search ends when one tree has no face left, or the work reaches the limit. A general polytope has two, which take
// turns: boxes are slow where many scenarios are equally bad, and bases where there are many rows.
func (a *Adversary) search(ctx context.Context, x []float64, worst Case, limit int64) (_ Case, proven bool, err error) {
	trees := [][]*face{{a.Set.root(worst.Scenario)}}
	if !a.Set.countable {
		boxes := trees[0][0].clone()
		boxes.boxed, trees = true, append(trees, []*face{boxes})
	}
	for budget := firstBudget; a.Work < limit; budget = min(budget+budget/4, lastBudget) {
		for k := range trees {
			if worst.Infeasible() {
				return worst, true, nil
			}
			if trees[k], err = a.deal(ctx, x, trees[k], budget, &worst); err != nil || len(trees[k]) == 0 {
				return worst, err == nil, err
			}
		}
	}
	return worst, worst.Infeasible(), nil
}

// deal gives the deepest faces to the blocks for a round, and returns all that are open after it.
func (a *Adversary) deal(ctx context.Context, x []float64, faces []*face, budget int, worst *Case) ([]*face, error) {
	inputs := make([][]float64, min(a.count, len(faces)))
	for b := range inputs {
		inputs[b] = append([]float64{float64(budget)}, worst.Scenario...)
	}
	kept := max(0, len(faces)-mostFaces*len(inputs))
	for k, f := range faces[kept:] {
		inputs[k%len(inputs)] = f.appendTo(inputs[k%len(inputs)])
	}
	left, err := a.round(ctx, x, inputs, worst)
	return append(faces[:kept], left...), err
}

// round gives the first blocks an input each, raises worst by their answers, and returns the faces that they left.
func (a *Adversary) round(ctx context.Context, x []float64, inputs [][]float64, worst *Case) (left []*face, err error) {
	point := oracle.Point{X: x, Query: oracle.Searched, Inputs: inputs}
	for b := range inputs {
		point.Blocks = append(point.Blocks, b)
	}
	answers, err := a.blocks.Separate(ctx, []oracle.Point{point})
	if err != nil {
		return nil, err
	}
	end := 2 + a.Set.size()
	for b, output := range answers[0].Outputs {
		c := Case{
			Scenario: append([]float64{}, output[2:end]...), Cost: answers[0].Values[b].Cost, Violation: output[0],
			Cut: answers[0].Cuts[b],
		}
		if c.Cut.Block = 0; c.worse(worst) {
			*worst = c
		}
		a.Work += int64(output[1])
		left = append(left, a.Set.readFaces(output[end:])...)
	}
	a.Remember(worst.Scenario)
	if a.Rounds++; a.AfterRound != nil {
		a.AfterRound()
	}
	return left, nil
}
