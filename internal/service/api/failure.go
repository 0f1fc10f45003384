package api

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sunder-opt/sunder/pkg/model"
)

// longestMessage keeps a failure within any payload limit, whatever it quotes.
const longestMessage = 2000

// Code is the kind of a failure.
type Code string

// The kinds of failure.
const (
	BadInput    Code = "bad_input"
	BadRequest  Code = "bad_request"
	TooLarge    Code = "too_large"
	QueueFull   Code = "queue_full"
	UnknownJob  Code = "unknown_job"
	NotReady    Code = "not_ready"
	JobFailed   Code = "job_failed"
	UploadLost  Code = "upload_lost" // begin again
	Unavailable Code = "unavailable"
	Internal    Code = "internal"
)

// Failure is why an operation, or a job, failed.
type Failure struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
	// Input says that the submission is at fault; File and Line say where, if they can.
	Input bool   `json:"input,omitempty"`
	File  string `json:"file,omitempty"`
	Line  int    `json:"line,omitempty"`
	// Retry says that the same request may well succeed in a few seconds.
	Retry bool `json:"retry,omitempty"`
}

// Fail returns a new failure.
func Fail(code Code, format string, arguments ...any) *Failure {
	return &Failure{
		Code: code, Message: shorten(fmt.Sprintf(format, arguments...)), Input: code == BadInput || code == TooLarge,
	}
}

// FailureOf classifies an error.
func FailureOf(err error) *Failure {
	if failure, ok := errors.AsType[*Failure](err); ok {
		return failure
	}
	if input, ok := errors.AsType[*model.InputError](err); ok {
		failure := Fail(BadInput, "%s", input.Message)
		failure.File, failure.Line = shorten(input.File), input.Line
		return failure
	}
	return Fail(Internal, "%v", err)
}

// InputError returns the failure as a local solve would report it.
func (f *Failure) InputError() *model.InputError {
	return &model.InputError{File: f.File, Line: f.Line, Message: f.Message}
}

func (f *Failure) Error() string { return f.InputError().Error() }

func shorten(message string) string {
	if len(message) <= longestMessage {
		return message
	}
	return strings.ToValidUTF8(message[:longestMessage], "") + "..."
}
