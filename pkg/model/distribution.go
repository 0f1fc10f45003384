package model

// Field is a kind of number in the core that a scenario can change.
type Field uint8

// The fields, each with the parts of a [Target] that it uses. The unused parts are 0.
const (
	RHS         Field = iota // Row
	Range                    // Row; makes the row ranged
	Coefficient              // Row and Column; the core need not have the term
	Cost                     // Column
	Lower                    // Column, of the second stage
	Upper                    // Column, of the second stage
	Constant                 // the objective's constant
	Parameter                // Row, as the number of an entry of [Problem.Parameters]
)

// Target is one number of the core.
type Target struct {
	Field       Field
	Row, Column int
}

// Change replaces one number of the core.
type Change struct {
	Target
	Value float64
}

// Factor is a discrete random vector, independent of the others. No two factors or marginals share a target.
type Factor struct {
	Name     string
	Outcomes []Outcome
}

// Outcome is one value of a factor. A target that it does not change keeps the core's value.
type Outcome struct {
	Name        string
	Probability float64
	Changes     []Change // at most one for each target
}

// Law is a family of continuous distributions.
type Law uint8

// The laws, each with the meaning of a [Marginal]'s two parameters.
const (
	Uniform   Law = iota // least and greatest value
	Normal               // mean and variance
	Lognormal            // mean and variance of the logarithm
)

// Marginal is one continuous random number: its target becomes Shift + Scale × a draw from the law.
type Marginal struct {
	Target
	Law          Law
	Parameters   [2]float64
	Shift, Scale float64
}

// ScenarioCount returns the number of combinations of the factors' outcomes, which can be far beyond any integer
// type. It leaves marginals out.
func (p *Problem) ScenarioCount() float64 {
	count := 1.0
	for _, f := range p.Factors {
		count *= float64(len(f.Outcomes))
	}
	return count
}
