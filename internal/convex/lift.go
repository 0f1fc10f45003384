package convex

import (
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Space is the program into which a function is lifted, under one scenario. Lifting does not change it.
type Space struct {
	// Position has the program's column for each of the model's.
	Position []int32
	// Lower, Upper and Names describe the program's columns so far.
	Lower, Upper []float64
	Names        []string
	Parameters   []float64
}

// Lifting is a function as rows and curves, with a new column for each nonlinear term.
type Lifting struct {
	// Lower, Upper and Names describe the new columns, which are numbered on from the space's last.
	Lower, Upper []float64
	Names        []string
	Rows         []lp.Row
	Curves       []Curve
	// Cost and Constant are what a part of the objective adds to it. Cost's sides mean nothing.
	Cost     lp.Row
	Constant float64
}

// LiftRow lifts the constraint that row's terms plus f lie between row's sides. Without ForAll, the first of the rows
// is the constraint itself, in the same direction and units. What is not convex is a *model.InputError.
func LiftRow(f *model.Function, _ lp.Row, _ Space) (Lifting, error) {
	return Lifting{}, &model.InputError{File: f.File, Line: f.Line, Message: "nonlinear terms are not supported"}
}

// LiftCost lifts sign × f, which is minimised. What is not convex is a *model.InputError.
func LiftCost(f *model.Function, _ float64, _ Space) (Lifting, error) {
	return Lifting{}, &model.InputError{File: f.File, Line: f.Line, Message: "nonlinear terms are not supported"}
}
