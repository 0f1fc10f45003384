package jobs

import "context"

const (
	// suspectStarts is how often the master must die on a job, with no progress between, before the job runs alone.
	// From then on no other job is blamed for it, and at fatalStarts it fails.
	suspectStarts = 2
	fatalStarts   = 5
)

// schedule starts the jobs whose turn it is. The caller holds the mutex.
func (m *Manager) schedule() {
	if m.solving.Err() != nil {
		return
	}
	running, blocked := 0, false
	for _, j := range m.pending {
		if j.run != nil {
			running++
			blocked = blocked || j.run.alone
		}
	}
	for _, j := range m.pending {
		suspect := j.record.Starts >= suspectStarts
		switch {
		case j.run != nil:
		case j.record.Cancel && (!suspect || len(j.record.Checkpoints) == 0):
			m.launch(j, false) // only to end it
		case blocked || running >= m.options.MaxJobs || suspect && running > 0:
			blocked = true
		default:
			m.launch(j, suspect)
			running, blocked = running+1, suspect
		}
	}
}

func (m *Manager) launch(j *job, alone bool) {
	r := &run{
		m: m, job: j, id: j.record.ID, log: m.options.Log.With("job", j.record.ID), alone: alone,
		now: make(chan struct{}, 1), progress: j.record.Progress,
	}
	if r.ctx, r.cancel = context.WithCancel(m.solving); j.record.Cancel {
		r.cancel()
	}
	j.run = r
	m.running.Go(func() {
		defer r.cancel()
		r.execute()
		m.mu.Lock()
		defer m.mu.Unlock()
		j.run = nil
	})
}
