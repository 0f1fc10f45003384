package client

import (
	"time"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/service/api"
)

// State is where a job stands.
type State string

// The states. The last three are final.
const (
	StateQueued    State = "queued"    // behind other jobs
	StateWaiting   State = "waiting"   // started, but there is no worker
	StateRunning   State = "running"   // being solved
	StateDone      State = "done"      // has a result, of whatever status
	StateFailed    State = "failed"    // has no result; Message says why
	StateCancelled State = "cancelled" // has the best result found until then
)

// Ended reports whether the state is final.
func (s State) Ended() bool { return s == StateDone || s == StateFailed || s == StateCancelled }

// Job is a submitted problem, as the master last saw it.
type Job struct {
	ID string `json:"id"`
	// Name is the base name of the file or folder that was submitted.
	Name  string `json:"name"`
	State State  `json:"state"`
	// Message says why the job waits, or why it failed.
	Message string `json:"message,omitempty"`
	// BadInput is whether the job failed for its files or options, so that submitting it again would not help.
	BadInput bool `json:"bad_input,omitempty"`
	// Started and Ended are zero until then.
	Submitted time.Time `json:"submitted"`
	Started   time.Time `json:"started,omitzero"`
	Ended     time.Time `json:"ended,omitzero"`
	// Progress is the latest state of the solve, or nil if there is none yet.
	Progress *sunder.Progress `json:"progress,omitempty"`
	// Status is that of the result, once there is one.
	Status sunder.Status `json:"status,omitempty"`
}

// Worker is a process that takes shards from the master.
type Worker struct {
	Name    string `json:"name"`
	Host    string `json:"host"`
	PID     int    `json:"pid"`
	Threads int    `json:"threads"`
}

func jobOf(j api.Job) Job {
	return Job{
		ID: j.ID, Name: j.Name, State: State(j.State), Message: j.Message, BadInput: j.BadInput,
		Submitted: j.Submitted, Started: j.Started, Ended: j.Ended, Progress: j.Progress, Status: j.Status,
	}
}
