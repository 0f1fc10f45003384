package worker

import (
	"context"
	"sync"
	"time"

	"github.com/sunder-opt/sunder/internal/cluster/link"
	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/pkg/messages"
)

// job is what a worker holds of one job. The worker's lock guards it, down to turn, and is held by the callers of the
// methods in this file.
type job struct {
	name, master string
	lease        *time.Timer
	over         int    // rounds up to this one are cancelled
	round        *round // the latest, or nil

	turn  sync.Mutex // held while using slots
	slots map[int]*fanout.Slot
}

// round is a job's requests about one set of points. There is more than one only when shards move.
type round struct {
	number  int
	ctx     context.Context
	cancel  context.CancelFunc
	replies map[int]*link.Parcel // by ticket; nil while it is being solved
}

// take starts on a request, unless it is stale or a repeat.
func (w *Worker) take(master string, request *messages.Request) {
	j := w.jobs[request.Job]
	if j == nil {
		j = w.admit(master, request.Job)
	}
	j.endRounds(request.Round - 1)
	if request.Round <= j.over {
		return
	}
	opening := j.round == nil
	if opening {
		ctx, cancel := context.WithCancel(context.Background())
		j.round = &round{number: request.Round, ctx: ctx, cancel: cancel, replies: map[int]*link.Parcel{}}
	}
	r := j.round
	if reply, repeated := r.replies[request.Ticket]; repeated {
		if reply != nil {
			reply.Send()
		}
		return
	}
	r.replies[request.Ticket] = nil
	w.solving++
	w.running.Go(func() { w.answer(j, r, request, opening) })
}

func (w *Worker) admit(master, name string) *job {
	j := &job{name: name, master: master, slots: map[int]*fanout.Slot{}}
	j.lease = time.AfterFunc(w.lease, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.jobs[name] == j {
			w.release(j, "its lease ran out")
		}
	})
	w.jobs[name] = j
	w.log.Info("took a job", "job", name, "master", master)
	return j
}

func (w *Worker) cancel(cancel *messages.Cancel) {
	j := w.jobs[cancel.Job]
	if j == nil {
		return
	}
	j.endRounds(cancel.Round)
	if cancel.Release && j.round == nil {
		w.release(j, "its master is done with it")
	}
}

// endRounds cancels the rounds up to and including last.
func (j *job) endRounds(last int) {
	j.over = max(j.over, last)
	if j.round == nil || j.round.number > last {
		return
	}
	j.round.cancel()
	for _, reply := range j.round.replies {
		if reply != nil {
			reply.Discard()
		}
	}
	j.round = nil
}

// release forgets a job at once, and frees its shards as soon as they stop solving.
func (w *Worker) release(j *job, why string) {
	delete(w.jobs, j.name)
	j.lease.Stop()
	if j.round != nil {
		j.endRounds(j.round.number)
	}
	w.running.Go(func() {
		j.turn.Lock()
		defer j.turn.Unlock()
		j.keepOnly(&messages.Request{})
	})
	w.log.Info("released a job", "job", j.name, "reason", why)
}
