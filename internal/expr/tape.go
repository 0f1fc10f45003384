package expr

import (
	"fmt"
	"math"
)

// Scalar is a number that is fixed, or that a [Tape] computes for each scenario. The zero value is a fixed 0.
type Scalar struct {
	value float64
	step  int // from 1
}

// Fixed returns a number that is the same in every scenario.
func Fixed(value float64) Scalar { return Scalar{value: value} }

// Random reports whether the number depends on the scenario.
func (s Scalar) Random() bool { return s.step > 0 }

type operation uint8

const (
	input operation = iota
	plus
	minus
	times
	over
	power
	greatest
	least
	hypotenuse
	exponential
	logarithm
	root
	magnitude
	sine
	cosine
	normOrder // its operand, if that can be the p of a p-norm
)

func (o operation) of(a, b float64) float64 {
	switch o {
	case plus:
		return a + b
	case minus:
		return a - b
	case times:
		return a * b
	case over:
		return a / b
	case power:
		return math.Pow(a, b)
	case greatest:
		return max(a, b)
	case least:
		return min(a, b)
	case hypotenuse:
		return math.Hypot(a, b)
	case exponential:
		return math.Exp(a)
	case logarithm:
		return math.Log(a)
	case root:
		return math.Sqrt(a)
	case magnitude:
		return math.Abs(a)
	case sine:
		return math.Sin(a)
	case cosine:
		return math.Cos(a)
	default:
		if a < 1 || math.IsInf(a, 0) {
			return math.NaN()
		}
		return a
	}
}

// compute lets an infinity pass through, since a bound may be one, but never arise.
func (o operation) compute(a, b float64, at *Node) (float64, error) {
	result := o.of(a, b)
	if !math.IsNaN(result) && (!math.IsInf(result, 0) || math.IsInf(a, 0) || math.IsInf(b, 0)) {
		return result, nil
	}
	cause := fmt.Sprintf("it combines %v and %v", a, b)
	switch {
	case o == over && b == 0:
		cause = "it divides by zero"
	case o == normOrder:
		cause = fmt.Sprintf("p is %v, and must be at least 1", a)
	case o >= exponential:
		cause = fmt.Sprintf("its argument is %v", a)
	}
	return 0, at.Errorf("%s has no finite value: %s", at.Quoted(), cause)
}

type step struct {
	operation operation
	a, b      Scalar
	at        *Node
	label     string // of an input with no default
	value     float64
	set       bool
}

// Tape is the arithmetic that depends on a scenario's data, in the order in which it is done.
type Tape struct{ steps []step }

func (t *Tape) record(s step) Scalar {
	t.steps = append(t.steps, s)
	return Scalar{step: len(t.steps)}
}

// Input returns a number that a scenario may set.
func (t *Tape) Input(otherwise Scalar) Scalar { return t.record(step{operation: input, a: otherwise}) }

// Required returns a number that every scenario must set.
func (t *Tape) Required(label string) Scalar { return t.record(step{operation: input, label: label}) }

// Len returns the number of steps in a run.
func (t *Tape) Len() int { return len(t.steps) }

// Set gives an input its value for the next run, and reports whether it had none yet.
func (t *Tape) Set(in Scalar, value float64) bool {
	s := &t.steps[in.step-1]
	fresh := !s.set
	s.value, s.set = value, true
	return fresh
}

// UnsetError names a required input that was not set.
type UnsetError struct{ Label string }

func (e *UnsetError) Error() string { return e.Label + " has no value" }

// Run computes every number from the inputs set since the last run. It fails with an [*UnsetError] or an [*Error].
func (t *Tape) Run() error {
	for k := range t.steps {
		switch s := &t.steps[k]; {
		case s.set:
			s.set = false
		case s.label != "":
			return &UnsetError{s.label}
		case s.operation == input:
			s.value = t.Value(s.a)
		default:
			var err error
			if s.value, err = s.operation.compute(t.Value(s.a), t.Value(s.b), s.at); err != nil {
				return err
			}
		}
	}
	return nil
}

// Value returns a fixed number, or a random one as of the last run.
func (t *Tape) Value(s Scalar) float64 {
	if s.Random() {
		return t.steps[s.step-1].value
	}
	return s.value
}
