package messages

import (
	"errors"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/model"
)

// The classes of an error on the wire.
const (
	noFailure = iota
	otherFailure
	numericalFailure
	inputFailure
)

// remoteError is an error of another process: its whole text, around the cause that callers test for.
type remoteError struct {
	text  string
	cause error
}

func (e *remoteError) Error() string { return e.text }
func (e *remoteError) Unwrap() error { return e.cause }

func (c *codec) failure(err *error) {
	class, text, input := classify(*err)
	c.record(5)
	c.int(&class)
	c.string(&text)
	c.string(&input.File)
	c.int(&input.Line)
	c.string(&input.Message)
	if c.writing() {
		return
	}
	switch class {
	case noFailure:
	case numericalFailure:
		*err = &remoteError{text: text, cause: lp.ErrNumerical}
	case inputFailure:
		cause := input
		*err = &remoteError{text: text, cause: &cause}
	default:
		*err = &remoteError{text: text}
	}
}

func classify(err error) (class int, text string, input model.InputError) {
	if err == nil {
		return noFailure, "", input
	}
	if cause, ok := errors.AsType[*model.InputError](err); ok {
		return inputFailure, err.Error(), *cause
	}
	if errors.Is(err, lp.ErrNumerical) {
		return numericalFailure, err.Error(), input
	}
	return otherFailure, err.Error(), input
}
