package client

import (
	"errors"

	"github.com/sunder-opt/sunder/internal/service/api"
)

// The failures that a caller may want to tell apart. The errors returned say more, and match these under [errors.Is].
var (
	// ErrNoMaster means that the server cannot be reached, or that no master answers on it.
	ErrNoMaster = errors.New("no master answers")
	// ErrUnauthorized means that the secret is wrong or missing.
	ErrUnauthorized = errors.New("the secret is refused")
	// ErrUnknownJob means that no job has this id, or that it was removed.
	ErrUnknownJob = errors.New("no such job")
	// ErrNotReady means that the job has not ended, so it has no result and cannot be removed.
	ErrNotReady = errors.New("the job has not ended")
	// ErrJobFailed means that the job ended without a result. If its input was at fault, the error is also a
	// *model.InputError.
	ErrJobFailed = errors.New("the job failed")
	// ErrTooLarge means that a submission is beyond the master's limit on upload size or on unpacked size. The error is
	// also a *model.InputError.
	ErrTooLarge = errors.New("the submission is too large")
	// ErrQueueFull means that the master takes no more jobs until some have ended.
	ErrQueueFull = errors.New("the queue is full")
	// ErrUnavailable means that the master cannot use its store, as when the disk is full.
	ErrUnavailable = errors.New("the master's store is unavailable")
)

// detailed is an error in the master's words that matches its causes.
type detailed struct {
	message string
	causes  []error
}

func (e *detailed) Error() string   { return e.message }
func (e *detailed) Unwrap() []error { return e.causes }

// errUploadLost means that the master no longer knows an upload, as after its restart.
var errUploadLost = errors.New("the upload is lost")

func errorOf(failure *api.Failure) error {
	err := &detailed{message: failure.Error()}
	sentinel, known := map[api.Code]error{
		api.UnknownJob: ErrUnknownJob, api.NotReady: ErrNotReady, api.JobFailed: ErrJobFailed,
		api.TooLarge: ErrTooLarge, api.QueueFull: ErrQueueFull, api.Unavailable: ErrUnavailable,
		api.UploadLost: errUploadLost,
	}[failure.Code]
	if known {
		err.causes = append(err.causes, sentinel)
	}
	if failure.Input {
		err.causes = append(err.causes, failure.InputError())
	}
	return err
}
