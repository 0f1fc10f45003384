package master

import (
	"context"
	"math"
)

// effort says how hard a node's fractional optimum is separated. Whole optima are always priced.
type effort struct {
	// oracleRounds and roundingRounds bound the rounds of Benders cuts and of rounding cuts.
	oracleRounds, roundingRounds int
}

// verdict is how far a node got. If it is open, the LP holds a fractional optimum.
type verdict struct {
	bound float64
	open  bool
}

const (
	// tailing is the share of the node's remaining gap that a round of cuts must close for another to follow.
	tailing = 0.05
	// oracleDepth is the depth down to which a costly oracle separates fractional points.
	oracleDepth = 3
	// oracleInterval is the number of nodes between its separations below that depth.
	oracleInterval = 100
)

func (t *tree) effortAt(n *node) effort {
	e := effort{}
	switch {
	case t.problem.Cheap:
		e.oracleRounds = 10
	case n.depth <= oracleDepth || t.state.Nodes%oracleInterval == 0:
		e.oracleRounds = 1
	}
	if t.rounder.pays() {
		e.roundingRounds = 2
	}
	return e
}

// settle solves the LP under its current bounds, and adds cuts until the node is closed or more do not pay.
func (t *tree) settle(ctx context.Context, e effort) (verdict, error) {
	r := t.relaxation
	defer func() { r.precise = false }()
	for previous := math.Inf(-1); ; {
		bound, err := t.solveBounded(ctx, t.cutoff())
		if err != nil || bound >= t.cutoff() {
			return verdict{bound: bound}, err
		}
		t.candidates = t.fractional(t.candidates, r.x)
		if len(t.candidates) == 0 {
			if added, err := t.separateWhole(ctx); err != nil {
				return verdict{}, err
			} else if added {
				continue
			}
			if bound >= t.cutoff() || t.whole(r.x) && r.precise {
				return verdict{bound: bound}, nil
			}
			if !t.whole(r.x) {
				// Rounding within the tolerance changed the cost, so even these fractions need branching.
				return verdict{bound: bound, open: true}, nil
			}
			r.precise = true
			continue
		}
		if bound-previous <= tailing*t.remainingGap(bound) {
			return verdict{bound: bound, open: true}, nil
		}
		previous = bound
		if added, err := t.separateFractional(ctx, &e); err != nil || !added {
			return verdict{bound: bound, open: true}, err
		}
	}
}

// remainingGap is what a node with this bound lacks to be closed, or a guess at it without an incumbent.
func (t *tree) remainingGap(bound float64) float64 {
	if t.incumbent == nil {
		return max(0.01*math.Abs(bound), t.slack(bound))
	}
	return t.cutoff() - bound
}

func (t *tree) addFromPool(sharedOnly bool) int {
	t.violated = t.pool.violated(t.violated, t.relaxation.z, sharedOnly)
	return t.relaxation.add(t.violated)
}

// separateWhole cuts off a whole optimum, or else makes it the incumbent if it is better.
func (t *tree) separateWhole(ctx context.Context) (added bool, err error) {
	if !t.problem.Cheap && t.addFromPool(false) > 0 {
		return true, nil
	}
	priced, err := t.price(ctx, t.atOptimum(t.rounded(t.relaxation.x)))
	return t.addViolated(priced.cuts) > 0, err
}

// separateFractional adds one round of cuts from the cheapest source that has any, and charges it to the effort.
func (t *tree) separateFractional(ctx context.Context, e *effort) (added bool, err error) {
	oracleFirst := t.problem.Cheap && e.oracleRounds > 0
	count := t.addFromPool(oracleFirst && !t.rounder.pays())
	if e.oracleRounds > 0 && (oracleFirst || count == 0) {
		e.oracleRounds--
		priced, err := t.price(ctx, t.atOptimum(t.relaxation.x))
		if err != nil {
			return false, err
		}
		count += t.addViolated(priced.cuts)
	}
	if e.roundingRounds > 0 && count == 0 {
		e.roundingRounds--
		count = t.relaxation.add(t.rounder.separate())
	}
	return count > 0, nil
}
