package model

// Uncertainty makes a problem adjustable robust: the second stage is decided after the worst parameters in a polytope
// are seen, and must be feasible for all of them. It takes the place of factors, marginals and risk.
type Uncertainty struct {
	Parameters []UncertainParameter
	// Constraints cut the parameters' box. Each term's Column is the number of a parameter.
	Constraints []Row
	Effects     []Effect
}

// UncertainParameter is one coordinate of an [Uncertainty], with finite bounds.
type UncertainParameter struct {
	Name         string
	Lower, Upper float64
}

// Effect adds Coefficient × an uncertain parameter to a row's terms, times a first-stage column unless Column is
// [NoColumn]. It makes the row one of the second stage.
type Effect struct {
	Row, Parameter, Column int
	Coefficient            float64
}
