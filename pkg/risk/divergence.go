package risk

// A φ-divergence ball: Σ q_i·φ(s_i) ≤ r, over the ratios s = p/q, so that a scenario without probability gets none.
// With η free for Σ p = 1, and λ ≥ 0 for the radius,
//
//	h_i = q_i · max over s ≥ 0 of  s·v_i + (1 − s)·η + (r − φ(s))·λ.

import (
	"context"
	"math"

	"github.com/sunder-opt/sunder/internal/saddle"
)

// phi is a kind of divergence.
type phi interface {
	at(ratio float64) float64
	// tilt writes the worst ratios, up to a common factor, where the ball does not reach the distribution that rests
	// on the dearest scenarios alone, which cost top. It returns the multipliers.
	tilt(q, costs []float64, top, radius float64, ratios []float64) (eta, lambda float64)
}

type divergence struct {
	phi
	q, ratios []float64
	radius    float64
	point     saddle.Point
}

func newDivergence(q []float64, radius float64, kind phi) saddle.Set {
	if radius == 0 {
		return newNominal(q)
	}
	// No distribution is further away than the one on the least likely scenario, and a huge radius spoils the cuts.
	widest := 1.0
	for _, mass := range q {
		if mass > 0 {
			widest = max(widest, mass*kind.at(1/mass)+(1-mass)*kind.at(0))
		}
	}
	radius = min(radius, 2*widest)
	return &divergence{kind, q, make([]float64, len(q)), radius, saddle.Point{P: make([]float64, len(q))}}
}

func (*divergence) Form() saddle.Form {
	return saddle.Form{Lower: []float64{math.Inf(-1), 0}, Count: math.Inf(1)}
}

func (d *divergence) Solve(_ context.Context, costs []float64) (*saddle.Point, error) {
	eta, lambda := d.findRatios(costs)
	total, used := 0.0, 0.0
	for i, s := range d.ratios {
		total += d.q[i] * s
	}
	point := &d.point
	point.Moves, point.Multipliers = point.Moves[:0], append(point.Multipliers[:0], eta, lambda)
	for i, q := range d.q {
		s := d.ratios[i] / total
		spent := q * d.at(s)
		point.P[i], used = q*s, used+spent
		point.Moves = append(point.Moves, saddle.Move{
			From: int32(i), To: int32(i), Mass: q * s, Slopes: [2]float64{q * (1 - s), -spent},
		})
	}
	// Rounding must not leave the sum of the moves falling along λ.
	for i, q := range d.q {
		point.Moves[i].Slopes[1] += q * max(d.radius, used)
	}
	return point, nil
}

func (d *divergence) findRatios(costs []float64) (eta, lambda float64) {
	top, mass, level := math.Inf(-1), 0.0, true
	for i, v := range costs {
		if !counts(d.q[i], v) {
			continue
		}
		level = level && (mass == 0 || v == top)
		if v > top {
			top, mass = v, 0
		}
		if v == top {
			mass += d.q[i]
		}
	}
	if !level && mass*d.at(1/mass)+(1-mass)*d.at(0) > d.radius {
		return d.tilt(d.q, costs, top, d.radius, d.ratios)
	}
	for i, v := range costs {
		if d.ratios[i] = 0; v == top && d.q[i] > 0 {
			d.ratios[i] = 1
		}
	}
	return top, 0
}
