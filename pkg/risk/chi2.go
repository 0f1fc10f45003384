package risk

// χ² divergence: φ(s) = (s − 1)². The worst ratios are s_i = max(0, 1 + (v_i − η) / 2λ), so they rest on an upper tail.
// If that has the mass Q, and v has the mean μ and the variance σ² within it, then s_i = 1/Q + b·(v_i − μ) there, and
// the radius gives 1/Q + b²·Q·σ² = 1 + r.

import "math"

type chiSquared struct{ selector selector }

func (*chiSquared) at(s float64) float64 { return (s - 1) * (s - 1) }

func (c *chiSquared) tilt(q, costs []float64, _, radius float64, ratios []float64) (eta, lambda float64) {
	// A level is low enough once the ratios that grow from 0 at it lie within the ball.
	tail := c.selector.tail(q, costs, func(above sums) bool { return above.second <= (1+radius)*above.first*above.first })
	mean, squares, rest := tail.first/tail.mass, 0.0, 0.0
	for i, v := range costs {
		if v >= tail.level && q[i] > 0 {
			squares += q[i] * (v - tail.level - mean) * (v - tail.level - mean)
		} else {
			rest += q[i]
		}
	}
	slope := 0.0
	if room := radius - rest/tail.mass; room > 0 && squares > 0 {
		slope = math.Sqrt(room / squares)
	}
	for i, v := range costs {
		if ratios[i] = 0; v >= tail.level && q[i] > 0 {
			ratios[i] = max(0, 1/tail.mass+slope*(v-tail.level-mean))
		}
	}
	if slope == 0 {
		return tail.level + mean, 0
	}
	return tail.level + mean - rest/tail.mass/slope, 1 / (2 * slope)
}
