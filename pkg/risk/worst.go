package risk

// The worst case: the set holds every distribution, so ρ(v) = max_j v_j.

import (
	"context"

	"github.com/sunder-opt/sunder/internal/saddle"
)

// runnersUp is how many scenarios beyond those that attain a maximum are worth a cut, since they may attain the next.
const runnersUp = 50

type worst struct{ point saddle.Point }

func newWorst(count int) *worst { return &worst{saddle.Point{P: make([]float64, count)}} }

func (*worst) Form() saddle.Form { return saddle.Form{Peak: 1} }

func (w *worst) Solve(_ context.Context, costs []float64) (*saddle.Point, error) {
	clear(w.point.P)
	addPeak(&w.point, costs, 1)
	return &w.point, nil
}

// addPeak puts some mass on the dearest scenario.
func addPeak(point *saddle.Point, costs []float64, mass float64) {
	point.Peaks = dearest(point.Peaks[:0], costs, 1+runnersUp)
	point.P[point.Peaks[0]] += mass
}
