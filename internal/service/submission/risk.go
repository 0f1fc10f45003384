package submission

import (
	"math"
	"strconv"

	"github.com/sunder-opt/sunder/pkg/model"
)

// Risk is the stored form of [model.Risk].
type Risk struct {
	Kind   string   `json:"kind"`
	Alpha  float64  `json:"alpha,omitempty"`
	Weight *float64 `json:"weight,omitempty"`
	Radius float64  `json:"radius,omitempty"`
	// Norm is text, because JSON has no infinity.
	Norm        string           `json:"norm,omitempty"`
	Tolerance   float64          `json:"tolerance,omitempty"`
	Order       int              `json:"order,omitempty"`
	Constraints []RiskConstraint `json:"constraints,omitempty"`
}

// RiskConstraint is the stored form of [model.RiskConstraint].
type RiskConstraint struct {
	Scenarios    []string    `json:"scenarios"`
	Coefficients []float64   `json:"coefficients"`
	Sense        model.Sense `json:"sense"`
	RHS          float64     `json:"rhs"`
}

func riskOf(r *model.Risk) *Risk {
	if r == nil {
		return nil
	}
	stored := &Risk{
		Kind: string(r.Kind), Alpha: r.Alpha, Weight: r.Weight, Radius: r.Radius, Tolerance: r.Tolerance, Order: r.Order,
	}
	if r.Norm != 0 {
		stored.Norm = strconv.FormatFloat(r.Norm, 'g', -1, 64)
	}
	for _, c := range r.Constraints {
		stored.Constraints = append(stored.Constraints, RiskConstraint(c))
	}
	return stored
}

func (r *Risk) model() *model.Risk {
	if r == nil {
		return nil
	}
	risk := &model.Risk{
		Kind: model.RiskKind(r.Kind), Alpha: r.Alpha, Weight: r.Weight, Radius: r.Radius, Tolerance: r.Tolerance,
		Order: r.Order,
	}
	var err error
	if risk.Norm, err = strconv.ParseFloat(r.Norm, 64); err != nil && r.Norm != "" {
		risk.Norm = math.NaN() // for validation to refuse
	}
	for _, c := range r.Constraints {
		risk.Constraints = append(risk.Constraints, model.RiskConstraint(c))
	}
	return risk
}
