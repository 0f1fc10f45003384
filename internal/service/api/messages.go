package api

import (
	"time"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/service/submission"
)

// Prefix and an operation make a subject.
const Prefix = "sunder.api."

// Operation is what a request asks for. Each may be repeated without harm.
type Operation string

// The operations.
const (
	OpBegin   Operation = "begin"
	OpChunk   Operation = "chunk"
	OpCommit  Operation = "commit"
	OpAbort   Operation = "abort"
	OpJobs    Operation = "jobs"
	OpJob     Operation = "job"
	OpWatch   Operation = "watch"
	OpResult  Operation = "result"
	OpCancel  Operation = "cancel"
	OpRemove  Operation = "remove"
	OpWorkers Operation = "workers"
)

// Request has the arguments of every operation.
type Request struct {
	ID         string           `json:"id,omitempty"`
	Submission *submission.Spec `json:"submission,omitempty"`
	// Offset is in bytes: of a chunk in its upload, of the upload's end, or of the part of a result that is wanted.
	Offset int64 `json:"offset,omitempty"`
	// After continues a list from the Next of an earlier reply.
	After string `json:"after,omitempty"`
	Data  []byte `json:"-"`
}

// Reply has the answers of every operation, or a failure.
type Reply struct {
	Failure *Failure `json:"failure,omitempty"`
	ID      string   `json:"id,omitempty"`
	// Accepted says that ID is a job, safely stored. Otherwise it is an upload, to be sent in chunks of Chunk bytes.
	Accepted bool     `json:"accepted,omitempty"`
	Chunk    int      `json:"chunk,omitempty"`
	Jobs     []Job    `json:"jobs,omitempty"`
	Workers  []Worker `json:"workers,omitempty"`
	// Next is not empty if the list goes on.
	Next string `json:"next,omitempty"`
	// Size is that of the whole of which Data is a part.
	Size int64  `json:"size,omitempty"`
	Data []byte `json:"-"`
}

// State is where a job stands.
type State string

// The states. Waiting is never stored: it is Running without a worker.
const (
	Queued    State = "queued"
	Waiting   State = "waiting"
	Running   State = "running"
	Done      State = "done"
	Failed    State = "failed"
	Cancelled State = "cancelled"
)

// Ended reports whether the state is final.
func (s State) Ended() bool { return s == Done || s == Failed || s == Cancelled }

// Job is what a client is told of a job.
type Job struct {
	ID string `json:"id"`
	// Sequence orders the jobs by their acceptance.
	Sequence  int64            `json:"sequence"`
	Name      string           `json:"name"`
	State     State            `json:"state"`
	Message   string           `json:"message,omitempty"`
	BadInput  bool             `json:"bad_input,omitempty"`
	Submitted time.Time        `json:"submitted"`
	Started   time.Time        `json:"started,omitzero"`
	Ended     time.Time        `json:"ended,omitzero"`
	Progress  *sunder.Progress `json:"progress,omitempty"`
	Status    sunder.Status    `json:"status,omitempty"`
}

// Worker is what a client is told of a worker.
type Worker struct {
	Name    string `json:"name"`
	Host    string `json:"host"`
	PID     int    `json:"pid"`
	Threads int    `json:"threads"`
}
