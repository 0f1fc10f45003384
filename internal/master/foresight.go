package master

// Wait-and-see cuts. Let c(x) be the first stage's cost, and α ≥ 0 the share of it that a block bears. If W bounds from
// below the least of α·c(x) plus the block's cost, over the whole first stage with its integers and disjunctions, then
//
//	t ≥ W − α·c(x).
//
// These are the Lagrangean cuts of Li and Grossmann, with multipliers along the costs. Shares that average 1 prove the
// mean of the W, in every branch at once, and that is the incumbent's value if each block would choose the incumbent. So
// shares start in proportion to the blocks' costs, which suits blocks that differ mainly in scale. A block that prefers
// a dearer first stage is then charged more, and one that prefers a cheaper less.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

const (
	// foresightShare is the part of the solve's gap that a block's search may leave.
	foresightShare = 0.2
	// foresightRounds bounds the rounds, which end after foresightPatience that close less than foresightGain of the gap.
	foresightRounds   = 12
	foresightPatience = 2
	foresightGain     = 0.1
	// mostGrants bounds the blocks' first stages that are priced in a round.
	mostGrants = 3
	// mostRebate bounds the part of the first stage's cost that no block bears.
	mostRebate = 0.01
)

// Wish asks for the least of a block's cost and its share of the first stage's: to within Slack, and only if that is
// below Cutoff.
type Wish struct {
	Block                int
	Share, Slack, Cutoff float64
}

// Foresight is a proven bound, and the best first stage that was found with its value, or nil.
type Foresight struct {
	Bound, Value float64
	X            []float64
}

// option is what a solution costs in the first stage, and in one block.
type option struct{ first, second float64 }

// bargain is the search for shares at which every block chooses the incumbent.
type bargain struct {
	*tree
	// blocks are those with a weight, and options has each block's known solutions.
	blocks  []int
	options [][]option
	// first and costs are those of the best first stage that was granted. Costs is nil until there is one.
	first   float64
	costs   []float64
	granted [][]float64
	// relaxedFirst is the first stage's cost in the root's relaxation.
	relaxedFirst float64
	// overtaxed says that a block's search has ended at its limit.
	overtaxed bool
}

// foresee takes an incumbent from a few blocks, and then has every block look for something better.
func (t *tree) foresee(ctx context.Context, reached verdict) (verdict, error) {
	t.proveRoot(reached)
	weights := t.problem.Weights
	b := &bargain{tree: t, options: make([][]option, len(weights)), relaxedFirst: t.firstStageCost(t.relaxation.x)}
	for block, weight := range weights {
		if weight > 0 {
			b.blocks = append(b.blocks, block)
		}
	}
	if len(b.blocks) == 0 {
		return reached, nil
	}
	wishes := b.firstWishes(reached.bound)
	for round, idle := 0, 0; round < foresightRounds && idle < foresightPatience; round++ {
		before := t.cutoff() - reached.bound
		bound, err := b.offerShares(ctx, wishes)
		if reached.bound = bound; err != nil || bound >= t.cutoff() {
			return verdict{bound: bound}, err
		}
		if t.proveRoot(reached); b.costs == nil || b.overtaxed {
			break
		}
		if t.cutoff()-bound > (1-foresightGain)*before {
			idle++
		}
		wishes = b.wishes()
	}
	return t.settle(ctx, effort{})
}

// offerShares adds the cuts of a round of wishes, prices some of the answers, and returns the LP's bound.
func (b *bargain) offerShares(ctx context.Context, wishes []Wish) (bound float64, err error) {
	seen, err := b.problem.Nonconvex.Foresee(ctx, wishes)
	if err != nil {
		return 0, err
	}
	b.state.Rounds++
	b.state.OracleCalls += int64(len(wishes))
	var cuts []oracle.Cut
	var choosers []int
	for k, wish := range wishes {
		if !math.IsInf(seen[k].Bound, 0) {
			cuts = append(cuts, b.cut(wish, seen[k].Bound))
		}
		if seen[k].X != nil {
			b.overtaxed = b.overtaxed || seen[k].Value-seen[k].Bound > b.slack(seen[k].Value)+wish.Slack
			first := b.firstStageCost(seen[k].X)
			b.options[wish.Block] = append(b.options[wish.Block], option{first, seen[k].Value - wish.Share*first})
			choosers = append(choosers, k)
		}
	}
	b.relaxation.add(b.admit(cuts, nil))
	if bound, err = b.solveBounded(ctx, b.cutoff()); err != nil {
		return bound, err
	}
	// The first stages that are priced are spread evenly from the cheapest to the dearest.
	slices.SortStableFunc(choosers, func(i, j int) int { return cmp.Compare(b.firstStageCost(seen[i].X), b.firstStageCost(seen[j].X)) })
	count := min(mostGrants, len(choosers))
	for i := 0; i < count && bound < b.cutoff() && err == nil; i++ {
		err = b.grant(ctx, seen[choosers[(2*i+1)*len(choosers)/(2*count)]].X)
	}
	return bound, err
}

func (b *bargain) cut(wish Wish, bound float64) oracle.Cut {
	c := oracle.Cut{Block: wish.Block, Constant: bound - wish.Share*b.problem.Constant}
	for j, cost := range b.problem.First.Cost {
		if slope := -wish.Share * cost; slope != 0 {
			c.Index, c.Slope = append(c.Index, int32(j)), append(c.Slope, slope)
		}
	}
	return c
}

// grant prices one block's first stage in all.
func (b *bargain) grant(ctx context.Context, x []float64) error {
	if slices.ContainsFunc(b.granted, func(old []float64) bool { return slices.Equal(old, x) }) {
		return nil
	}
	b.granted = append(b.granted, x)
	priced, err := b.ask(ctx, oracle.Point{X: x}, nil)
	if err != nil || !priced.exact || math.IsInf(priced.value, 0) {
		return err
	}
	first, costs := b.firstStageCost(x), make([]float64, len(b.options))
	for _, block := range b.blocks {
		costs[block] = priced.values[block].Cost
		b.options[block] = append(b.options[block], option{first, costs[block]})
	}
	if b.costs == nil || priced.value < b.value() {
		b.first, b.costs = first, costs
	}
	return nil
}

func (b *bargain) value() float64 { return b.first + floats.Dot(b.problem.Weights, b.costs) }

// proportions returns shares with a mean of 1: those of the costs if they have one sign, and otherwise equal ones.
func (b *bargain) proportions(costs []float64) []float64 {
	shares := floats.ScaleTo(make([]float64, len(costs)), 1/floats.Dot(b.problem.Weights, costs), costs)
	if slices.ContainsFunc(b.blocks, func(block int) bool { return !(shares[block] > 0 && shares[block] < math.Inf(1)) }) {
		return slices.Repeat([]float64{1 / floats.Sum(b.problem.Weights)}, len(costs))
	}
	return shares
}

// firstWishes asks the cheapest block, the dearest and the median, as far as their relaxations tell.
func (b *bargain) firstWishes(bound float64) (wishes []Wish) {
	shares, order := b.proportions(b.relaxation.t), slices.Clone(b.blocks)
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(shares[i], shares[j]) })
	for _, block := range b.blocks {
		if block == order[0] || block == order[len(order)/2] || block == order[len(order)-1] {
			wishes = append(wishes, Wish{block, (1 - mostRebate) * shares[block], foresightShare * b.slack(bound), math.Inf(1)})
		}
	}
	return wishes
}

// wishes returns the shares that are nearest to proportional among those at which the blocks' known options are
// cheapest at the incumbent.
func (b *bargain) wishes() []Wish {
	proportions, slack := b.proportions(b.costs), b.slack(b.value())
	least, most := make([]float64, len(b.costs)), slices.Repeat([]float64{math.Inf(1)}, len(b.costs))
	for _, block := range b.blocks {
		for _, o := range b.options[block] {
			saving := b.costs[block] - o.second - foresightShare*proportions[block]*slack
			if extra := o.first - b.first; extra > 0 {
				least[block] = max(least[block], saving/extra)
			} else if extra < 0 {
				most[block] = min(most[block], max(0, saving/extra))
			}
		}
	}
	shares := make([]float64, len(b.costs))
	// At a mean of exactly 1 the first stage's cost would cancel in the LP, whose optimum would then say nothing.
	mean := 1 - min(mostRebate, foresightShare/4*slack/math.Abs(b.first-b.relaxedFirst))
	const widest, halvings = 8.0, 30
	for k, scale, step := 0, widest/2, widest/4; k < halvings; k, step = k+1, step/2 {
		for _, block := range b.blocks {
			if shares[block] = min(max(scale*proportions[block], least[block]), most[block]); least[block] > most[block] {
				shares[block] = min(max(scale*proportions[block], most[block]), least[block])
			}
		}
		scale += math.Copysign(step, mean-floats.Dot(b.problem.Weights, shares))
	}
	wishes := make([]Wish, len(b.blocks))
	for k, block := range b.blocks {
		own := proportions[block] * slack
		wishes[k] = Wish{block, shares[block], foresightShare * own, b.costs[block] + shares[block]*b.first - (1-foresightShare)*own}
	}
	return wishes
}
