package cglp

import "math"

// lightestWeight is the least weight that a block is scaled by, as a share of the mean weight.
const lightestWeight = 1e-3

// unitsFor returns the length of a unit step in each t. A step in any t moves the objective by the same amount, a
// multiple of what a unit step in x does to a typical block, so the cuts do not depend on the costs' currency.
func (s *Separator) unitsFor(seeds []*inequality) []float64 {
	if s.units != nil {
		return s.units
	}
	weights := relativeWeights(s.weights)
	sum, count := 0.0, 0.0
	for _, seed := range seeds {
		if slope := seed.steepestSlope(len(s.lower)); slope > 0 {
			sum += weights[seed.block] * slope
			count++
		}
	}
	units := make([]float64, len(weights))
	step := 1.0
	if count > 0 {
		step, s.units = costUnit*sum/count, units
	}
	for block, weight := range weights {
		units[block] = step / weight
	}
	return units
}

func relativeWeights(weights []float64) []float64 {
	mean := 0.0
	for _, weight := range weights {
		mean += weight / float64(len(weights))
	}
	relative := make([]float64, len(weights))
	for block, weight := range weights {
		relative[block] = 1
		if mean > 0 {
			relative[block] = max(weight/mean, lightestWeight)
		}
	}
	return relative
}

// steepestSlope is the most that an optimality cut's t changes with one column, and 0 for any other inequality.
func (q *inequality) steepestSlope(columns int) float64 {
	if q.block < 0 {
		return 0
	}
	steepest, cost := 0.0, 0.0
	for k, j := range q.index {
		if int(j) < columns {
			steepest = max(steepest, math.Abs(q.value[k]))
		} else {
			cost += q.value[k]
		}
	}
	return steepest / cost
}
