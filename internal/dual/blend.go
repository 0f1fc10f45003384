package dual

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// mostDistributions bounds those that one step looks for, and keptDistributions those that go on to the next,
	// for which they need the weight leastUse.
	mostDistributions = 3
	keptDistributions = 12
	leastUse          = 1e-3
	// spareCopies is how many copies a scenario keeps beyond what a mixture can need.
	spareCopies = 8
	// mostEntries keeps the scenarios' Newton systems within 1 GB.
	mostEntries = 1 << 27
)

// mixture is the bundle method's next step, and the convex combination of each scenario's copies that is dual to it.
type mixture struct {
	*multipliers
	// value is what the copies promise for the multipliers.
	value float64
	// mean and spread are each visible column's mean over all copies, and their mean distance from it.
	mean, spread []float64
	// heaviest has each scenario's copy with the most weight.
	heaviest []*replica
}

// canBlend says that every scenario has a copy, and that the bundle's model fits in memory. Without it the search goes on
// by cuts and branching alone.
func (s *search) canBlend(n *node) bool {
	return len(n.copies)*len(s.tied)*len(s.tied) <= mostEntries &&
		!slices.ContainsFunc(n.copies, func(copies []*replica) bool { return len(copies) == 0 })
}

// blend solves the bundle's model around the node's centre, whose value is height, and adds the distributions that it
// turns out to need.
func (s *search) blend(ctx context.Context, n *node, distributions *[][]float64, height, gap float64) (*mixture, error) {
	var free []int32
	for _, k := range s.tied {
		if n.priceable(k) {
			free = append(free, k)
		}
	}
	b := s.newBundle(n, free)
	for round := 0; ; round++ {
		b.distributions = *distributions
		if err := b.solve(ctx, height, gap); err != nil {
			return nil, err
		}
		if s.Worst == nil {
			break
		}
		costs := b.mixedCosts()
		worst, p, err := s.risk(ctx, costs)
		if err != nil {
			return nil, err
		}
		if round == mostDistributions || worst-floats.Dot(b.p, costs) <= max(b.value()-height, worthShare*gap)/4 {
			*distributions = [][]float64{n.centre.p, slices.Clone(b.p)}
			for i, p := range b.distributions[1:] {
				if b.alpha[i+1] > leastUse && len(*distributions) < keptDistributions {
					*distributions = append(*distributions, p)
				}
			}
			break
		}
		*distributions = append(*distributions, p)
	}
	mix := s.read(n, free, b)
	for j := range b.blocks {
		n.thin(j, b.blocks[j].slack, len(free)+len(free)/4+spareCopies)
	}
	return mix, nil
}

// newBundle scales the free columns to the unit cube.
func (s *search) newBundle(n *node, free []int32) *bundle {
	b := &bundle{columns: len(free), threads: s.Threads, blocks: make([]block, len(n.copies))}
	for j, copies := range n.copies {
		k := &b.blocks[j]
		k.importance, k.stiffness = s.importance[j], 1/(s.importance[j]*n.reach)
		k.allocate(len(free), len(copies))
		for i, column := range free {
			k.centre[i] = n.centre.prices[j][column] * (n.upper[column] - n.lower[column])
		}
		for c, replica := range copies {
			point := k.point(c)
			for i, column := range free {
				point[i] = (replica.z[column] - n.lower[column]) / (n.upper[column] - n.lower[column])
			}
			point[len(free)] = -replica.cost
		}
	}
	return b
}

func (s *search) read(n *node, free []int32, b *bundle) *mixture {
	mix := &mixture{
		multipliers: newMultipliers(len(b.blocks), s.Visible), value: b.value(),
		mean: make([]float64, s.Visible), spread: make([]float64, s.Visible),
	}
	copy(mix.p, b.p)
	for j := range b.blocks {
		k := &b.blocks[j]
		for i, column := range free {
			mix.prices[j][column] = k.price[i] / (n.upper[column] - n.lower[column])
		}
		for c, weight := range k.weight {
			floats.AddScaled(mix.mean, k.importance*weight, n.copies[j][c].z)
		}
		mix.heaviest = append(mix.heaviest, n.copies[j][floats.MaxIdx(k.weight)])
	}
	for j := range b.blocks {
		for c, weight := range b.blocks[j].weight {
			for column, v := range n.copies[j][c].z {
				mix.spread[column] += s.importance[j] * weight * math.Abs(v-mix.mean[column])
			}
		}
	}
	return mix
}

// thin leaves a scenario the copies with the least slack.
func (n *node) thin(j int, slack []float64, room int) {
	if len(slack) <= room {
		return
	}
	order := make([]int, len(slack))
	for c := range order {
		order[c] = c
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(slack[a], slack[b]) })
	kept := make([]*replica, room)
	for i := range kept {
		kept[i] = n.copies[j][order[i]]
	}
	n.copies[j] = kept
}
