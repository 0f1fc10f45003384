package risk

// The expectation: the set holds q alone, and scenario i's term is q_i·v_i.

import (
	"context"
	"iter"
	"slices"

	"github.com/sunder-opt/sunder/internal/saddle"
)

type nominal struct {
	q     []float64
	point saddle.Point
}

func newNominal(q []float64) *nominal {
	return &nominal{q: q, point: saddle.Point{P: make([]float64, len(q))}}
}

func (n *nominal) Form() saddle.Form {
	return saddle.Form{Count: float64(len(n.q)), Pieces: func(i int) iter.Seq[saddle.Move] {
		return slices.Values([]saddle.Move{{From: int32(i), To: int32(i), Mass: n.q[i]}})
	}}
}

func (n *nominal) Solve(_ context.Context, costs []float64) (*saddle.Point, error) {
	point := &n.point
	point.Moves = point.Moves[:0]
	for i, q := range n.q {
		if point.P[i] = 0; counts(q, costs[i]) {
			point.P[i], point.Moves = q, append(point.Moves, saddle.Move{From: int32(i), To: int32(i), Mass: q})
		}
	}
	return point, nil
}
