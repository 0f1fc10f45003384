package risk

// Conditional value at risk, mixed with the mean: p = (1 − w)·q + w·r, with 0 ≤ r ≤ q / (1 − α). The worst r rests on
// the dearest 1 − α of the probability. In Rockafellar and Uryasev's form, with η free,
//
//	h_i = q_i·((1 − w)·v_i + w·(η + max(0, v_i − η) / (1 − α))),
//
// and the best η is the cost at which that tail begins.

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/saddle"
	"github.com/sunder-opt/sunder/pkg/model"
)

type cvar struct {
	q []float64
	// mean and weight are the masses that follow q and the tail; tail is 1 − α.
	mean, weight, tail float64
	selector           selector
	point              saddle.Point
}

func newCVaR(q []float64, r *model.Risk) saddle.Set {
	weight := 1.0
	if r.Weight != nil {
		weight = *r.Weight
	}
	if weight == 0 || r.Alpha == 0 {
		return newNominal(q)
	}
	return &cvar{q: q, mean: 1 - weight, weight: weight, tail: 1 - r.Alpha, point: saddle.Point{P: slices.Clone(q)}}
}

func (c *cvar) Form() saddle.Form {
	return saddle.Form{
		Lower: []float64{math.Inf(-1)}, Count: 2 * float64(len(c.q)),
		Pieces: func(i int) iter.Seq[saddle.Move] {
			return slices.Values([]saddle.Move{c.move(i, 0), c.move(i, 1/c.tail)})
		},
	}
}

// move is the piece of h_i with r_i = ratio·q_i.
func (c *cvar) move(i int, ratio float64) saddle.Move {
	return saddle.Move{
		From: int32(i), To: int32(i), Mass: c.q[i] * (c.mean + c.weight*ratio),
		Slopes: [2]float64{c.q[i] * c.weight * (1 - ratio)},
	}
}

func (c *cvar) Solve(_ context.Context, costs []float64) (*saddle.Point, error) {
	level := c.selector.tail(c.q, costs, func(above sums) bool { return above.mass >= c.tail }).level
	above, tied := 0.0, 0.0
	for i, v := range costs {
		if v > level {
			above += c.q[i]
		} else if v == level {
			tied += c.q[i]
		}
	}
	share := 0.0
	if tied > 0 {
		share = min(max((c.tail-above)/tied, 0), 1)
	}
	full := 1 / (above + share*tied)
	point := &c.point
	point.Moves, point.Multipliers = point.Moves[:0], append(point.Multipliers[:0], level)
	for i, v := range costs {
		var m saddle.Move
		switch {
		case !counts(c.q[i], v):
			m = c.move(i, 0)
			m.Mass = 0
		case v > level:
			m = c.move(i, full)
		case v == level:
			m = c.move(i, share*full)
		default:
			m = c.move(i, 0)
		}
		point.P[i], point.Moves = m.Mass, append(point.Moves, m)
	}
	return point, nil
}
