package worker

import (
	"context"

	"github.com/sunder-opt/sunder/internal/cluster/link"
	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/pkg/messages"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// answer solves a request and replies, unless its round is cancelled first. The request that opens a round also
// says which shards to keep.
func (w *Worker) answer(j *job, r *round, request *messages.Request, opening bool) {
	var parcel *link.Parcel
	if results, err := w.solve(r.ctx, j, request, opening); err == nil {
		parcel = w.link.Wrap(j.master, &messages.Reply{
			Job: request.Job, Round: request.Round, Ticket: request.Ticket, Results: results,
		})
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.solving--
	switch {
	case parcel == nil:
	case j.round != r:
		parcel.Discard()
	default:
		r.replies[request.Ticket] = parcel
		parcel.Send()
	}
}

// solve fails only if ctx ends.
func (w *Worker) solve(ctx context.Context, j *job, request *messages.Request, prune bool) ([]messages.Result, error) {
	j.turn.Lock()
	defer j.turn.Unlock()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if prune {
		j.keepOnly(request)
	}
	var (
		n         = len(request.Tasks)
		results   = make([]messages.Result, n)
		positions = make([]int, 0, n)
		slots     = make([]*fanout.Slot, 0, n)
		tasks     = make([]fanout.Task, 0, n)
	)
	for i := range request.Tasks {
		slot, task := w.slot(j, &request.Tasks[i]), assemble(request.Points, &request.Tasks[i])
		if request.Tasks[i].Alone {
			results[i] = messages.Result(w.runAlone(ctx, j, slot, task))
		} else {
			positions, slots, tasks = append(positions, i), append(slots, slot), append(tasks, task)
		}
	}
	together := make([]fanout.Result, len(tasks))
	err := w.crew.Run(ctx, slots, tasks, together)
	for k, i := range positions {
		results[i] = messages.Result(together[k])
	}
	return results, err
}

// runAlone lets the master know which shard is to blame if the process dies now.
func (w *Worker) runAlone(ctx context.Context, j *job, slot *fanout.Slot, task fanout.Task) fanout.Result {
	return w.crew.RunAlone(ctx, slot, &task, func(running bool) {
		w.announce(func(h *messages.Heartbeat) {
			h.AloneJob, h.AloneShard = "", 0
			if running {
				h.AloneJob, h.AloneShard = j.name, task.Shard
			}
		})
	})
}

// assemble joins a task's asks with the points that the request's tasks share.
func assemble(shared []oracle.Point, task *messages.Task) fanout.Task {
	points := make([]oracle.Point, len(task.Asks))
	for k, ask := range task.Asks {
		points[k] = shared[ask.Point]
		points[k].Blocks, points[k].T, points[k].Inputs = ask.Blocks, ask.T, ask.Inputs
	}
	return fanout.Task{Shard: task.Shard, Points: points}
}

// slot returns the slot of a task's shard. A new one fetches the shard when a thread first takes it.
func (w *Worker) slot(j *job, task *messages.Task) *fanout.Slot {
	slot := j.slots[task.Shard]
	if slot == nil {
		key := task.Key
		slot = fanout.NewSlot(func(ctx context.Context) (fanout.Oracle, error) {
			data, err := w.link.Fetch(ctx, j.master, key)
			if err != nil {
				return nil, err
			}
			return w.open(data)
		})
		j.slots[task.Shard] = slot
	}
	return slot
}

// keepOnly frees the shards that a request neither runs nor keeps.
func (j *job) keepOnly(request *messages.Request) {
	wanted := make(map[int]bool, len(request.Keep))
	for _, shard := range request.Keep {
		wanted[shard] = true
	}
	for i := range request.Tasks {
		wanted[request.Tasks[i].Shard] = true
	}
	for shard, slot := range j.slots {
		if !wanted[shard] {
			slot.Close()
			delete(j.slots, shard)
		}
	}
}
