package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/sunder-opt/sunder/pkg/model"
)

// The exit codes.
const (
	exitResult      = 0
	exitFailure     = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// interruption is an interrupt that has more to say than that it happened.
type interruption string

func (i interruption) Error() string { return string(i) }
func (interruption) Unwrap() error   { return context.Canceled }

// reported ends a command whose failures are printed already. It is the exit code.
type reported int

func (r reported) Error() string { return fmt.Sprint("exit code ", int(r)) }

// exitCode reports how a command ended.
func exitCode(err error, stderr io.Writer) int {
	if err == nil {
		return exitResult
	}
	if code, is := errors.AsType[reported](err); is {
		return int(code)
	}
	if errors.Is(err, context.Canceled) {
		if _, explained := errors.AsType[interruption](err); !explained {
			err = interruption("interrupted")
		}
		fmt.Fprintln(stderr, "sunder:", printable(err.Error()))
		return exitInterrupted
	}
	fmt.Fprintln(stderr, "sunder:", printable(withoutSecrets(err.Error())))
	if isBadInput(err) {
		return exitBadInput
	}
	return exitFailure
}

// withoutSecrets cuts the secret from any URL that a message quotes, as one about a misplaced argument does.
func withoutSecrets(message string) string {
	return regexp.MustCompile(`://\S*@`).ReplaceAllString(message, "://")
}

func isBadInput(err error) bool {
	_, is := errors.AsType[*model.InputError](err)
	return is
}

// failures lets a command with many operands report each failure as it happens, and go on.
type failures struct {
	stderr io.Writer
	worst  int
}

// add keeps the exit code that a script most needs to see: bad input will stay bad, and a failure is worth a retry.
func (f *failures) add(err error) {
	gravity := map[int]int{exitBadInput: 1, exitFailure: 2, exitInterrupted: 3}
	if code := exitCode(err, f.stderr); gravity[code] > gravity[f.worst] {
		f.worst = code
	}
}

func (f *failures) err() error {
	if f.worst == exitResult {
		return nil
	}
	return reported(f.worst)
}
