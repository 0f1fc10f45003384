package reform

// The perspective of a convex set C is the closure of the points (λ·z, λ) with z in C and λ ≥ 0. If a·z ≤ b holds on C,
// then a·v ≤ b·λ holds on it, and the cut that separates v/λ from C separates (v, λ). No ε is needed.

import (
	"context"
	"math"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// faint is the weight below which v/λ is noise, and v is taken for a ray.
	faint = 1e-7
	// raySteps is how often the distance along such a ray grows by rayGrowth.
	raySteps  = 8
	rayGrowth = 16
)

// perspective has the coordinates of a set that its box does not fix, and then the weight.
type perspective struct {
	set          convex.Set
	lower, upper []float64
	free         []int
}

func (p *perspective) Separate(ctx context.Context, v []float64) (convex.Halfspace, float64, error) {
	if weight := v[len(p.free)]; weight >= faint {
		return p.separateAt(ctx, v, weight)
	}
	length := 0.0
	for i, k := range p.free {
		if math.IsInf(greatest(v[i], p.lower[k], p.upper[k]), 1) {
			length = max(length, math.Abs(v[i]))
		}
	}
	for step, scale := 0, length; step < raySteps && length > faint; step, scale = step+1, scale/rayGrowth {
		if cut, excess, err := p.separateAt(ctx, v, scale); err != nil || excess > tolerance.Curve {
			return cut, excess, err
		}
	}
	return convex.Halfspace{}, 0, nil
}

// separateAt tries the cut that the set has for v/scale.
func (p *perspective) separateAt(ctx context.Context, v []float64, scale float64) (convex.Halfspace, float64, error) {
	weight, z := v[len(p.free)], append([]float64(nil), p.lower...)
	for i, k := range p.free {
		if z[k] = v[i] / scale; weight < 1-tolerance.Integrality {
			z[k] = min(max(z[k], p.lower[k]), p.upper[k])
		}
	}
	inner, excess, err := p.set.Separate(ctx, z)
	if err != nil || excess <= tolerance.Curve {
		return convex.Halfspace{}, min(weight, 1) * excess, err
	}
	cut := p.multiply(inner)
	return cut, share(excess, violation(inner, z), violation(cut, v), weight), nil
}

func (p *perspective) Outline(_, _ []float64) []convex.Halfspace {
	var cuts []convex.Halfspace
	for _, inner := range p.set.Outline(p.lower, p.upper) {
		cuts = append(cuts, p.multiply(inner))
	}
	return cuts
}

// multiply multiplies a cut of the set through by the weight.
func (p *perspective) multiply(inner convex.Halfspace) convex.Halfspace {
	normal, fixed := make([]float64, 0, len(p.free)+1), 0.0
	for k, a := range inner.Normal {
		if len(normal) < len(p.free) && p.free[len(normal)] == k {
			normal = append(normal, a)
		} else {
			fixed += a * p.lower[k]
		}
	}
	return convex.Halfspace{Normal: append(normal, difference(fixed, inner.Offset))}
}

func violation(cut convex.Halfspace, v []float64) float64 {
	sum := -cut.Offset
	for k, a := range cut.Normal {
		sum += a * v[k]
	}
	return sum
}

// share returns the part of a set's excess that is left of it in a cut under a weight. A chosen term answers for all of
// it. Any other only steers a bound, and is not pressed beyond what an LP can see.
func share(excess, violated, left, weight float64) float64 {
	switch {
	case weight >= 1:
		return excess
	case left <= 0 || violated <= 0:
		return 0
	case weight >= 1-tolerance.Integrality:
		return excess * min(1, left/violated)
	default:
		return min(excess*left/violated, left)
	}
}
