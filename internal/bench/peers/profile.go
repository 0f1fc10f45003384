package main

// The performance profile of Dolan and Moré. With t(p, s) the time of solver s on problem p, its ratio is
//
//	r(p, s) = t(p, s) / min over solvers of t(p, ·),
//
// and its curve at x is the share of all problems with r(p, s) ≤ x. A problem that s did not solve, or does not apply
// to, has no ratio, so the curve ends at the share that s solved.

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
)

// ratios returns those of the solver in a column, in rising order.
func (t table) ratios(column int) (ratios []float64) {
	for _, r := range t.rows {
		if found := r.runs[column]; found != nil && found.Ending == solved {
			ratios = append(ratios, found.Seconds/min(t.counted(*r.runs[0]), t.counted(*r.runs[t.bestPeer(r)])))
		}
	}
	slices.Sort(ratios)
	return ratios
}

// curve returns the corners of a solver's profile, in percent, from 1 to the end of the axis.
func (t table) curve(column int, end float64) plotter.XYs {
	corners := plotter.XYs{{X: 1}}
	for k, ratio := range t.ratios(column) {
		share := 100 * float64(k+1) / float64(len(t.rows))
		if last := &corners[len(corners)-1]; last.X == ratio {
			last.Y = share
		} else {
			corners = append(corners, plotter.XY{X: ratio, Y: share})
		}
	}
	return append(corners, plotter.XY{X: end, Y: corners[len(corners)-1].Y})
}

// axisEnd is the first power of two beyond every ratio.
func (t table) axisEnd() float64 {
	greatest := 1.0
	for column := range t.solvers {
		greatest = slices.Max(append(t.ratios(column), greatest))
	}
	return math.Exp2(math.Floor(math.Log2(greatest)) + 1)
}

func (t table) plot(path string) error {
	p, end := plot.New(), t.axisEnd()
	p.Title.Text = fmt.Sprintf("Performance profile: %d problems, one thread, cap of %v s", len(t.rows), t.cap)
	p.X.Label.Text = "Time, as a multiple of the fastest solver's"
	p.Y.Label.Text = "Problems solved (%)"
	var across, up plot.ConstantTicks
	for x := 1.0; x <= end; x *= 2 {
		across = append(across, plot.Tick{Value: x, Label: fmt.Sprint(x)})
	}
	for y := 0.0; y <= 100; y += 25 {
		up = append(up, plot.Tick{Value: y, Label: fmt.Sprint(y)})
	}
	p.X.Scale, p.X.Tick.Marker, p.Y.Tick.Marker = plot.LogScale{}, across, up
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	for column, s := range t.solvers {
		if !slices.ContainsFunc(t.rows, func(r row) bool { return r.runs[column] != nil }) {
			continue
		}
		steps := &plotter.Line{XYs: t.curve(column, end), StepStyle: plotter.PostStep}
		steps.Color, steps.Dashes, steps.Width = plotutil.DarkColors[column], plotutil.Dashes(column), vg.Points(2)
		p.Add(steps)
		p.Legend.Add(s.name, steps)
	}
	// The axis goes on past the curves, so that the legend covers none.
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 1, math.Pow(end, 1.3), -2, 102
	p.Legend.Top = true
	return p.Save(20*vg.Centimeter, 11*vg.Centimeter, path)
}
