package robust

// Algorithm 1 is the one master with a single block, whose cost is the worst of all scenarios. Any scenario's cut is
// valid for that cost, so the exact search is needed only where a first stage may become the incumbent.

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/checkpoint"
	"github.com/sunder-opt/sunder/internal/master"
	"github.com/sunder-opt/sunder/internal/robust/adversary"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// estimateShare is the part of the gap by which a cost must exceed the master's estimate for its cut to be enough.
const estimateShare = 0.25

// Benders is Algorithm 1, generalized Benders decomposition. Limits and numerical trouble end it with an outcome, not
// an error.
func Benders(ctx context.Context, p Problem, options master.Options) (Outcome, error) {
	s := newSolver(p, options)
	s.restricted.add(p.Adversary.Scenarios[0])
	root, err := s.bound(ctx)
	if err != nil || s.decided() {
		if options.Resume != nil {
			s.options.Keeper = nil // the checkpoint at hand has more than a new one would
		}
		return s.conclude(ctx, err)
	}
	b := &benders{solver: s, root: root}
	if s.X != nil {
		b.proofs = []proof{{s.X, s.Worst}}
	}
	options.Start, options.Progress = root.x, b.progress
	if options.Keeper != nil {
		options.Keeper = b
	}
	p.Adversary.AfterRound = func() { b.progress(s.State) }
	outcome, err := master.Solve(ctx, master.Problem{
		First: p.First.Problem, Constant: p.First.Constant, Names: p.First.Names,
		Curves:  p.First.Curves,
		Weights: []float64{1}, Oracle: b, Source: func(int) string { return "the worst scenario" },
	}, options)
	outcome.State = b.completed(outcome.State)
	return Outcome{outcome, b.worstAt(outcome.X)}, err
}

// benders is the master's oracle, and the keeper of its checkpoints.
type benders struct {
	*solver
	root   relaxed
	proofs []proof
}

// proof is a first stage and its worst scenario.
type proof struct{ x, scenario []float64 }

func (b *benders) worstAt(x []float64) []float64 {
	for _, p := range slices.Backward(b.proofs) {
		if x != nil && slices.Equal(p.x, x) {
			return p.scenario
		}
	}
	return nil
}

// completed adds to the master's state what it does not know of.
func (b *benders) completed(state master.State) master.State {
	state.Bound = min(max(state.Bound, b.root.value), state.Incumbent)
	state.Rounds, state.OracleCalls = b.Adversary.Rounds, b.Adversary.Work
	return state
}

func (b *benders) progress(state master.State) {
	if b.State = state; b.options.Progress != nil {
		b.options.Progress(b.completed(state))
	}
}

func (b *benders) Due() bool { return b.options.Keeper.Due() }

func (b *benders) Keep(c *checkpoint.Checkpoint) {
	c.Work.Rounds, c.Work.OracleCalls = b.Adversary.Rounds, b.Adversary.Work
	c.Bound = max(c.Bound, b.root.value)
	c.Scenarios, c.WorstCase = b.Adversary.Scenarios, b.worstAt(c.Incumbent)
	b.options.Keeper.Keep(c)
}

func (b *benders) Separate(ctx context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	answers := make([]oracle.Answer, len(points))
	for k := range points {
		point := &points[k]
		if point.Ray {
			answers[k] = b.level(point.X)
			continue
		}
		worst, proven, err := b.price(ctx, point)
		if err != nil {
			return nil, err
		}
		var cuts []oracle.Cut
		switch {
		case worst.Infeasible():
			worst.Cut.Source = b.Adversary.Set.Describe(worst.Scenario)
			if cuts = append(cuts, worst.Cut); !math.IsInf(b.floor(), 0) {
				cuts = append(cuts, oracle.Cut{Constant: b.floor()}) // the master has no bound until its first such cut
			}
		case proven:
			cuts, b.proofs = append(cuts, worst.Cut), append(b.proofs, proof{slices.Clone(point.X), worst.Scenario})
		case worst.Cost > b.enough(point): // otherwise the point is fractional, and its estimate close enough
			cuts = append(cuts, worst.Cut)
		}
		answers[k] = oracle.Answer{Values: []oracle.Value{{Cost: worst.Cost, Bound: !proven, Source: worst.Cut.Source}}, Cuts: cuts}
	}
	return answers, nil
}

// floor is the least cost that the second stage's bounds allow.
func (b *benders) floor() float64 {
	floor := b.Second.Constant
	for j, cost := range b.Second.Cost {
		if cost != 0 {
			floor += min(cost*b.Second.Lower[j], cost*b.Second.Upper[j])
		}
	}
	return floor
}

// level answers for a ray with the cut that the objective is at least the restricted master's, which blocks them all.
func (b *benders) level(ray []float64) oracle.Answer {
	cut := oracle.Cut{Constant: b.root.value - b.First.Constant}
	for j, cost := range b.First.Cost {
		if cost != 0 {
			cut.Index, cut.Slope = append(cut.Index, int32(j)), append(cut.Slope, -cost)
		}
	}
	return oracle.Answer{Values: []oracle.Value{{Cost: cut.At(ray) - cut.Constant, Bound: true}}, Cuts: []oracle.Cut{cut}}
}

// enough is the cost above which a point's cut is all that the master needs of it.
func (b *benders) enough(point *oracle.Point) float64 {
	switch {
	case b.options.Known != nil && slices.Equal(point.X, b.options.Known):
		return math.MaxFloat64
	case point.T == nil || math.IsInf(point.T[0], -1):
		return math.Inf(-1)
	default:
		return min(point.T[0]+estimateShare*b.slack(b.firstStageCost(point.X)+point.T[0]), math.MaxFloat64)
	}
}

func (b *benders) price(ctx context.Context, point *oracle.Point) (worst adversary.Case, proven bool, err error) {
	x, enough, whole := point.X[:b.Second.Given], b.enough(point), b.whole(point.X)
	if worst, err = b.Adversary.Probe(ctx, x, enough); err != nil || worst.Infeasible() || !whole {
		return worst, worst.Infeasible(), err
	}
	if worst.Cost <= enough {
		worst, err = b.Adversary.Prove(ctx, x, worst)
		return worst, true, err
	}
	if b.firstStageCost(point.X)+worst.Cost >= b.Incumbent {
		return worst, false, nil
	}
	return b.Adversary.Attempt(ctx, x, worst)
}

func (b *benders) whole(x []float64) bool {
	for j, integer := range b.First.Integer {
		if integer && x[j] != math.Round(x[j]) {
			return false
		}
	}
	return true
}
