package risk

import (
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/pkg/model"
)

// mostOrder bounds the order of moments, beyond which powers of the data drown in rounding.
const mostOrder = 16

// Validate returns a *model.InputError if r, which may be nil, describes no set, whatever the scenarios.
func Validate(r *model.Risk) error {
	if r.Neutral() {
		return nil
	}
	size := func(name string, v float64) error {
		if v >= 0 && !math.IsInf(v, 1) {
			return nil
		}
		return refuse("the %s of %s is %v; it must be a number from 0 up", name, r.Kind, v)
	}
	switch r.Kind {
	case model.Worst:
	case model.CVaR:
		if !(r.Alpha >= 0 && r.Alpha < 1) {
			return refuse("the alpha of cvar is %v; it must be from 0 to below 1, such as 0.9", r.Alpha)
		}
		if r.Weight != nil && !(*r.Weight >= 0 && *r.Weight <= 1) {
			return refuse("the weight of cvar is %v; it must be from 0 to 1", *r.Weight)
		}
	case model.Wasserstein:
		if !slices.Contains([]float64{0, 1, 2, math.Inf(1)}, r.Norm) {
			return refuse("the norm of wasserstein is %v; it must be 1, 2 or inf", r.Norm)
		}
		return size("radius", r.Radius)
	case model.TotalVariation, model.KL, model.ChiSquared:
		return size("radius", r.Radius)
	case model.Moments:
		if r.Order < 0 || r.Order > mostOrder {
			return refuse("the order of moments is %d; it must be from 1 to %d", r.Order, mostOrder)
		}
		return size("tolerance", r.Tolerance)
	case model.Polytope:
		for k, c := range r.Constraints {
			if len(c.Scenarios) != len(c.Coefficients) || c.Sense > model.GreaterEqual || !finite(c.RHS) ||
				slices.ContainsFunc(c.Coefficients, func(a float64) bool { return !finite(a) }) {
				return refuse("constraint %d of the polytope needs a sense, a finite right-hand side, and a finite "+
					"coefficient for each scenario that it names", k+1)
			}
		}
	default:
		return refuse("there is no kind of risk %q; use one of expectation, worst, cvar, tv, wasserstein, moments, kl, "+
			"chi2, polytope", r.Kind)
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func refuse(format string, arguments ...any) error {
	return &model.InputError{Message: fmt.Sprintf(format, arguments...)}
}
