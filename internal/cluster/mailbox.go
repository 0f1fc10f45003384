package cluster

import (
	"sync"

	"github.com/sunder-opt/sunder/pkg/messages"
)

// change is what a worker did.
type change string

const (
	replied  change = "replied"
	joined   change = "joined"
	refused  change = "refused"
	draining change = "draining"
	left     change = "left" // in good order
	lost     change = "lost"
)

type event struct {
	change change
	member Member
	reason string
	reply  *messages.Reply
	// What a lost worker last said it was running alone.
	aloneJob   string
	aloneShard int
}

// mailbox is a queue of events whose sender never waits, since a job reads it only during a round.
type mailbox struct {
	ready chan struct{} // gets a token with each event

	mu     sync.Mutex
	events []event
}

func (m *mailbox) post(e event) {
	m.mu.Lock()
	m.events = append(m.events, e)
	m.mu.Unlock()
	select {
	case m.ready <- struct{}{}:
	default:
	}
}

// swap returns the waiting events, and takes over the storage of spare.
func (m *mailbox) swap(spare []event) []event {
	m.mu.Lock()
	defer m.mu.Unlock()
	events := m.events
	m.events = spare[:0]
	return events
}
