package risk

// Kullback–Leibler divergence: φ(s) = s·log s − s + 1. The worst ratios are s_i = exp((v_i − η) / λ). Their divergence
// grows with β = 1/λ, at β times the variance of v under p, and Newton's method finds the β at which it is r.

import (
	"math"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

// mostTilts bounds the steps of the search, which are bisections at worst.
const mostTilts = 200

type kl struct{}

func (kl) at(s float64) float64 {
	if s == 0 {
		return 1
	}
	return s*math.Log(s) - (s - 1)
}

func (kl) tilt(q, costs []float64, top, radius float64, ratios []float64) (eta, lambda float64) {
	_, _, variance := exponential(q, costs, top, 0, ratios)
	low, high, beta := 0.0, math.Inf(1), min(math.Sqrt(2*radius/variance), math.MaxFloat64)
	for step := 1; ; step++ {
		logTotal, mean, variance := exponential(q, costs, top, beta, ratios)
		excess := beta*mean - logTotal - radius
		if excess > 0 {
			high = beta
		} else {
			low = beta
		}
		// excess/β is the error in the risk.
		noise := tolerance.Divergence * (radius + math.Abs(logTotal))
		if math.Abs(excess) <= noise || high-low <= tolerance.Divergence*low || step == mostTilts {
			return top + logTotal/beta, 1 / beta
		}
		if next := beta - excess/(beta*variance); next > max(low, beta/16) && next < min(high, 16*beta) {
			beta = next
		} else {
			beta = min(max((low+high)/2, beta/16), 16*beta)
		}
	}
}

// exponential writes the ratios exp(β·(v − top)). It returns the logarithm of their mean under q, and the mean and the
// variance of v − top under the distribution that they make.
func exponential(q, costs []float64, top, beta float64, ratios []float64) (logTotal, mean, variance float64) {
	total, second := 0.0, 0.0
	for i, v := range costs {
		if ratios[i] = 0; counts(q[i], v) {
			z := v - top
			ratios[i] = math.Exp(beta * z)
			p := q[i] * ratios[i]
			total, mean, second = total+p, mean+p*z, second+p*z*z
		}
	}
	for i, s := range ratios {
		if s < tolerance.Cancellation*total { // such a ratio would only spoil a cut's scaling
			ratios[i] = 0
		}
	}
	mean, second = mean/total, second/total
	return math.Log(total), mean, max(second-mean*mean, tolerance.Cancellation*second)
}
