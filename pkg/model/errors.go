package model

import "fmt"

// InputError reports input that cannot be used: a malformed file, a wrong option, or a problem outside the classes
// that Sunder solves.
type InputError struct {
	File    string // empty when no file is at fault
	Line    int    // from 1; 0 when no single line is at fault
	Message string // the cause and the remedy
}

func (e *InputError) Error() string {
	switch {
	case e.File == "":
		return e.Message
	case e.Line == 0:
		return e.File + ": " + e.Message
	default:
		return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Message)
	}
}
