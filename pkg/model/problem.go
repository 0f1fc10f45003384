package model

import "math"

// Problem is a two-stage mixed-integer program.
type Problem struct {
	Name     string
	Maximize bool
	Constant float64
	Columns  []Column
	// Rows holds the constraints of both stages. A row belongs to the first stage when it has only first-stage
	// columns and nothing in it is random.
	Rows []Row
	// Factors are the independent discrete parts of the distribution: a scenario takes one outcome of each. An
	// explicit list of scenarios is a single factor, and a deterministic problem has none.
	Factors []Factor
	// Marginals are independent continuous random entries. A problem that has any must be sampled to be solved.
	Marginals []Marginal
	// Warnings are doubts about the input that did not stop it from being read. A result repeats them.
	Warnings []string

	Disjunctions []Disjunction
	// Logic lists propositions that must hold. One belongs to the first stage when all its columns do.
	Logic     []Proposition
	Functions []Function
	// Parameters has the core's value of each number in the functions that a scenario can change. A row whose function
	// has one belongs to the second stage.
	Parameters []float64
	// Data is nil, or has a vector for each scenario, by its index, for the ambiguity sets that measure distances or
	// moments. Without it, the numbers that the scenarios change stand in.
	Data [][]float64
	// Risk is the expectation if nil.
	Risk        *Risk
	Uncertainty *Uncertainty
	// FixedCharges lists what every scenario adds alike to the constant or to a first-stage cost. The core includes each
	// already, times the sum of the probabilities, so the list matters only where a risk scales that sum to 1.
	FixedCharges []Change
}

// Linear reports whether the columns and rows say all about the constraints and the costs: there is no disjunction,
// logic, function or uncertainty set.
func (p *Problem) Linear() bool {
	return len(p.Disjunctions)+len(p.Logic)+len(p.Functions) == 0 && p.Uncertainty == nil
}

// Stage says when a column is decided.
type Stage uint8

const (
	// Unstaged leaves the choice to Sunder: integer columns go to the first stage and the others to the second. A
	// deterministic problem with no stages has only a first stage, unless it is linear and has an integer column.
	Unstaged Stage = iota
	// First is decided before the scenario is known.
	First
	// Second is decided in each scenario.
	Second
)

// Column is a variable. An absent bound is an infinity, so the zero value is fixed at 0.
type Column struct {
	Name         string
	Cost         float64
	Lower, Upper float64
	Integer      bool
	Stage        Stage
}

// Sense relates a row's terms to its right-hand side.
type Sense uint8

// The senses of a row.
const (
	Equal Sense = iota
	LessEqual
	GreaterEqual
)

// Row is a linear constraint.
type Row struct {
	Name  string
	Terms []Term // at most one for each column
	Sense Sense
	RHS   float64
	// Ranged gives the row a second side at distance |Range| from RHS, as MPS does: below it for LessEqual, above it
	// for GreaterEqual, and in the direction of Range's sign for Equal.
	Ranged bool
	Range  float64
}

// Term is one coefficient of a row.
type Term struct {
	Column      int
	Coefficient float64
}

// Bounds returns the least and the greatest value that the row's terms may sum to.
func (r Row) Bounds() (lower, upper float64) {
	width := math.Abs(r.Range)
	switch {
	case !r.Ranged && r.Sense == LessEqual:
		return math.Inf(-1), r.RHS
	case !r.Ranged && r.Sense == GreaterEqual:
		return r.RHS, math.Inf(1)
	case !r.Ranged:
		return r.RHS, r.RHS
	case r.Sense == LessEqual, r.Sense == Equal && r.Range < 0:
		return r.RHS - width, r.RHS
	default:
		return r.RHS, r.RHS + width
	}
}

// Stages returns each column's stage, with [Unstaged] resolved to [First] or [Second].
func (p *Problem) Stages() []Stage {
	single := len(p.Factors) == 0 && len(p.Marginals) == 0 && p.Uncertainty == nil
	for _, c := range p.Columns {
		single = single && (!c.Integer || !p.Linear()) && c.Stage == Unstaged
	}
	stages := make([]Stage, len(p.Columns))
	for j, c := range p.Columns {
		switch {
		case c.Stage != Unstaged:
			stages[j] = c.Stage
		case c.Integer || single:
			stages[j] = First
		default:
			stages[j] = Second
		}
	}
	return stages
}
