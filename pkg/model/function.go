package model

// Objective is the Row of a [Function] that is part of the objective.
const Objective = -1

// Function is a nonlinear addition to a row's terms or to the objective. With each scenario's data it must leave the
// row's feasible set convex, and the objective convex, or concave under Maximize. A row has at most one, and is then
// not ranged.
type Function struct {
	// Row is the row's number, or [Objective].
	Row int
	// Stage says which stage pays a part of the objective. [First] allows only first-stage columns and no parameter;
	// any other is the second. A row's stage follows from what is in it.
	Stage      Stage
	Expression Expression
	// ForAll, if not nil, makes the row hold at every index in a set. The objective has none.
	ForAll *IndexSet
	// File and Line say where it was written, for messages. They may be empty.
	File string
	Line int
}

// Operator is what an [Expression] computes.
type Operator uint8

// The operators, each with the parts of an [Expression] that it uses.
const (
	OpNumber    Operator = iota // Value
	OpColumn                    // the column numbered Item
	OpParameter                 // the entry of [Problem.Parameters] numbered Item
	OpIndex                     // the index of the function's [IndexSet] numbered Item
	OpSum                       // any number of Operands
	OpProduct                   // any number of Operands
	OpQuotient                  // a dividend and a divisor
	OpPower                     // a base and an exponent
	OpExp                       // one operand
	OpLog                       // one operand
	OpSqrt                      // one operand
	OpAbs                       // one operand
	OpMax                       // one or more Operands
	OpMin                       // one or more Operands
	OpNorm                      // p, from 1 to +Inf, then the entries of the vector
	OpSin                       // one operand, without columns
	OpCos                       // one operand, without columns
)

// Expression is a formula. The zero value is the number 0.
type Expression struct {
	Operator Operator
	Value    float64
	Item     int
	Operands []Expression
	// Text is how it was written, for messages. It may be empty.
	Text string
}

// IndexSet is a continuum of indices.
type IndexSet struct {
	Indices []Index
	// Where lists expressions in the indices and parameters, each of which is at most 0 throughout the set. Each is
	// convex in the indices.
	Where []Expression
}

// Index is one coordinate of an [IndexSet]. Its bounds are finite, and have only numbers and parameters.
type Index struct {
	Name         string
	Lower, Upper Expression
}

// Walk calls visit for e and everything in it, parents first.
func (e *Expression) Walk(visit func(*Expression)) {
	visit(e)
	for k := range e.Operands {
		e.Operands[k].Walk(visit)
	}
}

// Walk calls visit for every part of the function's expression and of its index set.
func (f *Function) Walk(visit func(*Expression)) {
	f.Expression.Walk(visit)
	if f.ForAll == nil {
		return
	}
	for k := range f.ForAll.Indices {
		f.ForAll.Indices[k].Lower.Walk(visit)
		f.ForAll.Indices[k].Upper.Walk(visit)
	}
	for k := range f.ForAll.Where {
		f.ForAll.Where[k].Walk(visit)
	}
}
