package cluster

import (
	"fmt"
	"slices"
	"time"
)

const (
	// A shard fails its job once fatalCrashes workers have died on it without one answer, fatalWitnesses of them while
	// they ran nothing else. Machines also die for reasons of their own, and three such deaths must not be enough.
	fatalCrashes   = 4
	fatalWitnesses = 2
	// stragglerFactor is how many times longer than any other answer, of this round or the last, makes a straggler.
	stragglerFactor = 4
	// longestRetry bounds the wait between repeats, as a multiple of the first.
	longestRetry = 8
)

// suspect reports whether the task is to run alone, so that the blame for a crash cannot fall on a shard, perhaps of
// another job, that only shared its workers. Unanswered copies may be crashes not yet noticed.
func (s *taskState) suspect() bool {
	return len(s.victims)+s.copies >= fatalCrashes-fatalWitnesses
}

// welcome seats a worker.
func (r *round) welcome(m Member) {
	s := r.roster.add(m)
	s.holding = r.job.missing[m.Name] // taken for dead, it may still have shards
	delete(r.job.missing, m.Name)
	r.acquit(m.Name)
}

// seeOff unseats a worker that left in good order. Its goodbye may have overtaken its last answers, so they get a
// pulse's time to arrive.
func (r *round) seeOff(e *event) {
	s := r.roster.remove(e.member.Name)
	for _, t := range r.tickets {
		if t.seat == s {
			t.expires = time.Now().Add(r.job.cluster.options.Pulse)
		}
	}
}

// mourn unseats a worker that was lost, and takes back its tasks.
func (r *round) mourn(e *event) {
	s := r.roster.remove(e.member.Name)
	if s == nil {
		return
	}
	if s.holding {
		r.job.missing[s.Name] = true
	}
	r.job.warn(fmt.Sprintf("%v was lost (%s); its shards were moved", e.member, e.reason))
	for id, t := range r.tickets {
		if t.seat != s {
			continue
		}
		r.reclaim(id)
		for _, i := range t.tasks {
			if !r.states[i].done {
				r.blame(i, e)
			}
		}
	}
}

// reclaim gives up on a request. Its open tasks that no other worker has are sent anew.
func (r *round) reclaim(id int) {
	tasks := r.tickets[id].tasks
	r.withdraw(id)
	for _, i := range tasks {
		if !r.states[i].done && r.states[i].copies == 0 {
			r.unsent = append(r.unsent, i)
		}
	}
}

func (r *round) blame(task int, e *event) {
	state, shard := &r.states[task], r.tasks[task].Shard
	state.victims = append(state.victims, e.member.Name)
	if e.aloneJob == r.job.name && e.aloneShard == shard {
		state.witnesses = append(state.witnesses, e.member.Name)
	}
	if len(state.witnesses) >= fatalWitnesses && len(state.victims) >= fatalCrashes {
		r.err = fmt.Errorf("%d workers died while solving %v; the last was %v: %s",
			len(state.victims), r.job.layout[shard], e.member, e.reason)
	}
}

// acquit takes back the blame for a worker that has turned out to be alive.
func (r *round) acquit(worker string) {
	alive := func(victim string) bool { return victim == worker }
	for i := range r.states {
		state := &r.states[i]
		state.victims = slices.DeleteFunc(state.victims, alive)
		state.witnesses = slices.DeleteFunc(state.witnesses, alive)
	}
}

// chase repeats the requests that may have been lost, and hedges those of stragglers.
func (r *round) chase(now time.Time) {
	options := r.job.cluster.options
	if !options.Current() {
		return
	}
	pace := max(r.slowest, r.job.pace)
	patience := max(options.Hedge, stragglerFactor*pace)
	var late []*ticket
	for id, t := range r.tickets {
		if !t.expires.IsZero() && now.After(t.expires) {
			r.reclaim(id)
			continue
		}
		if now.After(t.repeat) {
			t.wait = min(2*t.wait, longestRetry*options.Retry)
			t.repeat = now.Add(t.wait)
			t.parcel.Send()
		}
		// Until some answer has come there is nothing to call slow against.
		if pace > 0 && !t.hedged && now.Sub(t.sent) > patience {
			late = append(late, t)
		}
	}
	for _, t := range late {
		r.hedge(t, now)
	}
}

// hedge gives a straggler's open tasks to the idle workers as well.
func (r *round) hedge(t *ticket, now time.Time) {
	idle := slices.DeleteFunc(r.roster.available(now), func(s *seat) bool { return s.busy > 0 })
	if len(idle) == 0 {
		return
	}
	t.hedged = true
	// Those that own least come first, since whoever wins a shard keeps it.
	slices.SortStableFunc(idle, func(a, b *seat) int { return len(a.shards)*b.Threads - len(b.shards)*a.Threads })
	batches, next := make([][]int, len(idle)), 0
	for _, i := range t.tasks {
		if state := &r.states[i]; !state.done && len(state.victims)+state.copies < fatalCrashes {
			batches[next] = append(batches[next], i)
			next = (next + 1) % len(idle)
		}
	}
	for k, tasks := range batches {
		if len(tasks) > 0 {
			r.send(idle[k], tasks, t.seat)
		}
	}
}
