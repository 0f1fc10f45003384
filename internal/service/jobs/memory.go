package jobs

import (
	"runtime"
	"runtime/debug"
	"time"
)

// idlePoll is how often the manager looks whether it has fallen idle.
const idlePoll = time.Second

// shedMemory hands freed memory back to the system once the queue has emptied. An idle process collects no garbage for
// minutes, and would hold its last jobs' peak for as long.
func (m *Manager) shedMemory() {
	ticker := time.NewTicker(idlePoll)
	defer ticker.Stop()
	for shedAt, seen := int64(-1), int64(-1); ; {
		select {
		case <-m.solving.Done():
			return
		case <-ticker.C:
		}
		m.mu.Lock()
		idle, sequence := len(m.pending) == 0, m.sequence
		m.mu.Unlock()
		if idle && sequence == seen && sequence != shedAt {
			runtime.GC() // pooled buffers outlive one collection
			debug.FreeOSMemory()
			shedAt = sequence
		}
		seen = sequence
	}
}
