package worst

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex/interval"
)

// A box's bound is the least of three. The first is the formula's plain enclosure. The others bound the Lagrangian
// L = f − Σ λw, which is at least f wherever the limits w ≤ 0 hold, about the box's centre c:
//
//	L(c + δ) ∈ L(c) + ∇L(box)·δ       and       L(c + δ) ∈ L(c) + ∇L(c)·δ + ½ δᵀ∇²L(box) δ.
//
// Their errors shrink with the square and the cube of the box's width. The multipliers λ are those of the linearised
// problem, which keeps these rates on the region's boundary.

// examine bounds a box, tries its likeliest points, and keeps it if it may hold a better one.
func (s *search) examine(ctx context.Context, box []span, bound float64) {
	s.boxes++
	var wide *jet
	var crossing []*jet
	for narrowed := true; narrowed; narrowed = s.slide(box, wide, crossing) {
		wide, crossing = s.goal.wide.over(box), crossing[:0]
		if bound = lesser(bound, wide.value.Hi); bound <= s.best {
			return
		}
		for _, fence := range s.fences {
			if fence == nil {
				continue
			}
			if j := fence.wide.over(box); j.value.Hi > 0 {
				crossing = append(crossing, j)
			}
		}
	}
	centre := middle(box)
	s.try(centre)
	central := s.goal.central.over(s.at(centre))
	if len(crossing) > 0 && !s.relax(ctx, box, centre, wide, central) {
		return
	}
	if wide.value.Finite() {
		first := central.value.Hi
		for i, index := range s.free {
			first += interval.Times(wide.gradient[i].Size(), box[index].Width()/2)
		}
		bound = lesser(bound, first)
		if q := s.model(box, wide, central); q != nil && bound > s.best {
			second, step := q.maximum()
			bound = lesser(bound, central.value.Hi+second)
			for i, index := range s.free {
				centre[index] = box[index].Clamp(centre[index] + step[i]*box[index].Width()/2)
			}
			s.try(centre)
		}
	}
	s.keep(cell{box, bound, s.splitting(box, wide)})
}

// lesser is min, but for a second number that is not one.
func lesser(bound, other float64) float64 {
	if other < bound {
		return other
	}
	return bound
}

// slide narrows the box to a face towards which the formula rises, and no limit that crosses the box does.
func (s *search) slide(box []span, wide *jet, crossing []*jet) (narrowed bool) {
	for i, index := range s.free {
		for _, sign := range [...]float64{1, -1} {
			blocks := func(j *jet) bool { return !(j.gradient[i].Scale(sign).Hi <= 0) }
			if side := box[index]; !side.IsPoint() && wide.gradient[i].Scale(sign).Lo >= 0 &&
				!slices.ContainsFunc(crossing, blocks) {
				box[index], narrowed = interval.Point(sign*side.Scale(sign).Hi), true
			}
		}
	}
	return narrowed
}

// relax turns the jets into the Lagrangian's. It reports whether the box may meet the region.
func (s *search) relax(ctx context.Context, box []span, centre []float64, wide, central *jet) bool {
	c := make([]float64, len(box))
	for i, index := range s.free {
		if central.gradient[i].Finite() {
			c[index] = central.gradient[i].Mid()
		}
	}
	linearised := s.support(ctx, c, box)
	if linearised.index != nil {
		s.try(linearised.index)
	}
	for k, multiplier := range linearised.multipliers {
		if fence := s.fences[k]; fence != nil && multiplier > 0 {
			wide.add(interval.Point(-multiplier), fence.wide.over(box))
			central.add(interval.Point(-multiplier), fence.central.over(s.at(centre)))
		}
	}
	return !math.IsInf(linearised.bound, -1)
}

// splitting returns the index whose width adds most to the bounds' error, or −1 if none can be halved.
func (s *search) splitting(box []span, wide *jet) int {
	smooth := !slices.ContainsFunc(wide.gradient, func(slope span) bool { return !slope.Finite() })
	chosen, greatest := -1, math.Inf(-1)
	for i, index := range s.free {
		side := box[index]
		if side.Mid() <= side.Lo || side.Mid() >= side.Hi {
			continue
		}
		// The second term keeps every index in play, since the plain enclosure and the region depend on all.
		share := side.Width() / s.scale[index]
		score := share
		if smooth {
			score = wide.gradient[i].Width()*side.Width() + 1e-6*share*share
		}
		if score > greatest {
			chosen, greatest = index, score
		}
	}
	return chosen
}

// quadratic is slope·z + ½ zᵀ curvature z, which is at least L(c + δ) − L(c) when z is δ scaled to [−1, 1].
type quadratic struct{ slope, curvature []float64 }

// model returns nil if the derivatives are not finite. A Hessian's radii go to its diagonal, as |zᵢzₖ| ≤ (zᵢ² + zₖ²)/2.
func (s *search) model(box []span, wide, central *jet) *quadratic {
	n := len(s.free)
	store := make([]float64, n+n*n)
	q := &quadratic{store[:n], store[n:]}
	for i, index := range s.free {
		radius := box[index].Width() / 2
		slope := central.gradient[i].Scale(radius)
		if !slope.Finite() || !slope.IsPoint() {
			return nil
		}
		q.slope[i] = slope.Lo
		for k, other := range s.free {
			entry := wide.hessian[i*n+k].Scale(radius).Scale(box[other].Width() / 2)
			if !entry.Finite() {
				return nil
			}
			q.curvature[i*n+k] += entry.Mid()
			q.curvature[i*n+i] += entry.Width() / 2
		}
	}
	return q
}

// peak returns where slope·z + ½ curvature·z² is greatest on [−1, 1].
func peak(slope, curvature float64) float64 {
	if math.Abs(slope) < -curvature {
		return -slope / curvature
	}
	return math.Copysign(1, slope)
}

// sweeps is how often coordinate ascent passes over a quadratic's variables.
const sweeps = 12

// maximum returns a bound on the quadratic, and a good point.
func (q *quadratic) maximum() (bound float64, z []float64) {
	n := len(q.slope)
	z = make([]float64, n)
	for i, slope := range q.slope {
		curvature := q.curvature[i*n+i]
		for k, entry := range q.curvature[i*n : (i+1)*n] {
			if k != i {
				curvature += math.Abs(entry)
			}
		}
		z[i] = peak(slope, curvature)
		bound += z[i] * (slope + curvature*z[i]/2)
	}
	if n == 1 {
		return bound, z
	}
	slopeAt := func(i int) float64 {
		slope := q.slope[i]
		for k, entry := range q.curvature[i*n : (i+1)*n] {
			slope += entry * z[k]
		}
		return slope
	}
	for step := range sweeps * n {
		i := step % n
		z[i] = peak(slopeAt(i)-q.curvature[i*n+i]*z[i], q.curvature[i*n+i])
	}
	// Less shift × |z|²/2 it is concave, so below its tangent plane. This is what proves a ridge.
	shift := q.convexity()
	tangent := 0.0
	for i := range n {
		slope := slopeAt(i)
		tangent += z[i]*(q.slope[i]+slope)/2 +
			max(slope*(1-z[i])+shift*(1-z[i])*(1-z[i])/2, slope*(-1-z[i])+shift*(1+z[i])*(1+z[i])/2)
	}
	return lesser(bound, tangent), z
}

// convexity returns a number, at least 0, that no eigenvalue of the curvature exceeds.
func (q *quadratic) convexity() float64 {
	n, size := len(q.slope), 0.0
	for _, entry := range q.curvature {
		size += math.Abs(entry)
	}
	work := make([]float64, n*n)
	for shift := 1e-14 * size; shift < size; shift *= 16 {
		if copy(work, q.curvature); negativeDefinite(work, n, shift) {
			return shift
		}
	}
	return size
}

// negativeDefinite eliminates in a symmetric matrix less shift × I, and reports whether every pivot is negative.
func negativeDefinite(matrix []float64, n int, shift float64) bool {
	for i := range n {
		pivot := matrix[i*n+i] - shift
		if !(pivot < 0) {
			return false
		}
		for k := i + 1; k < n; k++ {
			for j := i + 1; j <= k; j++ {
				matrix[k*n+j] -= matrix[k*n+i] * matrix[j*n+i] / pivot
			}
		}
	}
	return true
}
