package master

// The box trust region of Linderoth and Wright. The LP is solved within a box around the centre. The box grows after a
// step that gains much of what the cuts promised, and shrinks after steps that lose. A boxed LP bounds nothing, so the
// box is lifted now and then, and whenever it promises too little.

import (
	"context"
	"math"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// firstRadius is the first box's half-width, as a share of the centre's largest entry.
	firstRadius = 0.01
	// roundsPerBound is how many boxed rounds may pass between two bounds.
	roundsPerBound = 10
)

func (s *solver) trustRegion(ctx context.Context, best *centre) error {
	r := s.relaxation
	defer r.setAllBounds(s.lower, s.upper)
	if err := s.kelley(ctx, best, func() bool { return best.x != nil }); err != nil || best.x == nil {
		return err
	}
	box := newBox(best, s.decisions(best.x))
	for round := 1; !s.relaxationSolved(best); round++ {
		for j, v := range s.decisions(best.x) {
			r.setBounds(j, max(s.lower[j], v-box.radius), min(s.upper[j], v+box.radius))
		}
		estimate, err := s.solveWithPool(ctx)
		if err != nil || math.IsInf(estimate, 0) {
			return err
		}
		promise := best.value - estimate
		exhausted := promise <= s.relaxationSlack(best.value)
		if !exhausted {
			if progress, err := s.stepInBox(ctx, best, box, promise); err != nil || !progress {
				return err
			}
		}
		if exhausted || round%roundsPerBound == 0 {
			if err := s.liftBox(ctx); err != nil {
				return err
			}
		}
		if exhausted {
			if box.radius *= 4; box.radius > 1e12*box.scale {
				return nil
			}
		}
	}
	return nil
}

// stepInBox prices the boxed LP's optimum, and reports whether that gave a cut or a better centre.
func (s *solver) stepInBox(ctx context.Context, best *centre, box *box, promise float64) (bool, error) {
	r := s.relaxation
	priced, err := s.price(ctx, s.atOptimum(r.x))
	if err != nil {
		return false, err
	}
	box.adapt((best.value-priced.value)/promise, distance(s.decisions(r.x), best.x))
	moved := s.consider(ctx, best, r.x, priced.value)
	r.age(rootPatience, s.pool.clock)
	s.pool.trim()
	return s.addViolated(priced.cuts) > 0 || moved, nil
}

// liftBox takes a bound from the LP without the box, and then returns to the boxed basis.
func (s *solver) liftBox(ctx context.Context) error {
	r := s.relaxation
	start := r.save()
	r.setAllBounds(s.lower, s.upper)
	bound, err := s.solveWithPool(ctx)
	if err != nil {
		return err
	}
	s.prove(bound)
	r.restore(start)
	return nil
}

// box is the trust region around a centre.
type box struct {
	*centre
	scale  float64
	losses int
}

func newBox(best *centre, x []float64) *box {
	scale := max(1, distance(x, make([]float64, len(x))))
	if best.radius == 0 {
		best.radius = firstRadius * scale
	}
	return &box{centre: best, scale: scale}
}

// adapt resizes the box after a step of the given length, which gained the given share of its promise.
func (b *box) adapt(gain, length float64) {
	switch {
	case gain >= 0.5 && length >= b.radius*(1-tolerance.Feasibility):
		b.radius, b.losses = 2*b.radius, 0
	case gain > 0:
		b.losses = 0
	case math.IsInf(gain, -1): // infeasible: its cuts shape the next step
	default:
		if b.losses++; gain < -3 || b.losses >= 3 && gain < -1 {
			b.radius, b.losses = min(b.radius, length)/min(-gain, 4), 0
			b.radius = max(b.radius, 1e-6*b.scale)
		}
	}
}

func distance(a, b []float64) float64 {
	largest := 0.0
	for j := range a {
		largest = max(largest, math.Abs(a[j]-b[j]))
	}
	return largest
}
