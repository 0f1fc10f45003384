package model

// RiskKind names an ambiguity set. The empty kind is [Expectation].
type RiskKind string

// The kinds, each with the parts of a [Risk] that it uses, and with the distributions p that it allows around the
// nominal q.
const (
	Expectation    RiskKind = "expectation" // q alone
	Worst          RiskKind = "worst"       // all
	CVaR           RiskKind = "cvar"        // (1 − Weight)·q + Weight·r, with 0 ≤ r ≤ q / (1 − Alpha)
	TotalVariation RiskKind = "tv"          // ½‖p − q‖₁ ≤ Radius
	Wasserstein    RiskKind = "wasserstein" // within Radius in type-1 distance, by the Norm between data vectors
	Moments        RiskKind = "moments"     // each datum's raw moments up to Order within Tolerance·|nominal moment|
	KL             RiskKind = "kl"          // Σ p log(p/q) ≤ Radius
	ChiSquared     RiskKind = "chi2"        // Σ (p − q)²/q ≤ Radius
	Polytope       RiskKind = "polytope"    // those that meet the Constraints
)

// Risk makes the second stage cost its expectation under the worst distribution of a set, against the decision maker
// in either sense. Under any kind but [Expectation] the nominal probabilities are scaled to sum to 1.
type Risk struct {
	Kind  RiskKind
	Alpha float64
	// Weight is 1 if nil.
	Weight *float64
	Radius float64
	// Norm is 1, 2 or +Inf. Zero is 1.
	Norm      float64
	Tolerance float64
	// Order is 1 if zero.
	Order       int
	Constraints []RiskConstraint
}

// RiskConstraint is a linear constraint on the probabilities of scenarios, named as [Problem.Scenario] names them.
type RiskConstraint struct {
	Scenarios    []string
	Coefficients []float64
	Sense        Sense
	RHS          float64
}

// Neutral reports whether r, which may be nil, is the plain expectation.
func (r *Risk) Neutral() bool { return r == nil || r.Kind == "" || r.Kind == Expectation }
