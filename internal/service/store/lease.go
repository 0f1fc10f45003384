package store

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// leaseVersion is the version of the stored form of the lease.
const leaseVersion = 1

// ErrDeposed means that another master holds the lease. Nothing was written, and nothing will be in this term.
var ErrDeposed = errors.New("another master has taken over the store")

// lease says which master may write. It has no date: clocks need not agree, because a standby measures on its own how
// long the stream has stood still.
type lease struct {
	Version int `json:"version"`
	// Holder is unique to a term, and empty once the lease is given up.
	Holder   string `json:"holder"`
	Duration int64  `json:"duration_ns"`
}

// sighting is the lease, and a last sequence number that is not newer than it.
type sighting struct {
	lease
	last uint64
}

func (s *Store) sight(ctx context.Context) (sighting, error) {
	state, err := s.state(ctx, RecordStream, "")
	if err != nil {
		return sighting{}, err
	}
	seen := sighting{last: state.LastSeq}
	data, err := s.get(ctx, s.records, leaseSubject)
	if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
		return sighting{}, err
	}
	if err == nil && json.Unmarshal(data, &seen.lease) != nil {
		seen.lease = lease{} // nobody's; the fence holds all the same
	}
	return seen, nil
}

// Candidate is a master that wants the lease.
type Candidate struct {
	store *Store
	term  *Term // of the latest bid, which may have won without our hearing of it
	seen  sighting
	since time.Time // when the stream was first seen as it is now; zero after a failure
}

// NewCandidate returns a candidate that will promise to write at least once in each duration.
func (s *Store) NewCandidate(duration time.Duration) *Candidate {
	term := &Term{store: s, turn: make(chan struct{}, 1)}
	term.lease = lease{Version: leaseVersion, Holder: rand.Text(), Duration: int64(duration)}
	return &Candidate{store: s, term: term}
}

// Bid takes the lease if it is free, or if earlier bids saw its holder write nothing for its duration, or by force. It
// returns nil if the lease stays with another. Time in which the store was out of reach is not held against the holder.
func (c *Candidate) Bid(ctx context.Context, force bool) (*Term, error) {
	seen, err := c.store.sight(ctx)
	if err != nil {
		c.since = time.Time{}
		return nil, err
	}
	if seen != c.seen || c.since.IsZero() {
		c.seen, c.since = seen, time.Now()
	}
	free := seen.Holder == "" || seen.Holder == c.term.lease.Holder
	if !force && !free && time.Since(c.since) < time.Duration(seen.Duration) {
		return nil, nil
	}
	c.term.last, c.term.deposed = seen.last, false
	switch err := c.term.Renew(ctx); {
	case errors.Is(err, ErrDeposed):
		return nil, nil
	case err != nil:
		return nil, err
	}
	return c.term, nil
}

// Term is one master's right to write records. It is safe for concurrent use.
type Term struct {
	store *Store
	lease lease

	turn    chan struct{} // held during a write
	last    uint64        // the stream's last sequence number, as far as is known
	deposed bool
}

// Renew shows the standbys that the master lives. Its success also proves that the term has not ended, and that no
// earlier write of unknown outcome can still land.
func (t *Term) Renew(ctx context.Context) error { return t.writeLease(ctx, t.lease) }

// Release ends the term, so that another master can take over at once.
func (t *Term) Release(ctx context.Context) error {
	return t.writeLease(ctx, lease{Version: leaseVersion})
}

func (t *Term) writeLease(ctx context.Context, l lease) error {
	data, err := json.Marshal(l)
	if err != nil {
		return err
	}
	return t.write(ctx, leaseSubject, data)
}

func (t *Term) write(ctx context.Context, subject string, data []byte) error {
	select {
	case t.turn <- struct{}{}:
		defer func() { <-t.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	err := t.swap(ctx, subject, data)
	moved := hasCode(err, jetstream.JSErrCodeStreamWrongLastSequence, codeWrongLastSequence)
	if !moved && !errors.Is(err, jetstream.ErrNoStreamResponse) {
		return err
	}
	if err := t.catchUp(ctx); err != nil {
		return err
	}
	return t.swap(ctx, subject, data)
}

func (t *Term) swap(ctx context.Context, subject string, data []byte) error {
	if t.deposed {
		return ErrDeposed
	}
	last, err := t.store.publish(ctx, subject, data, recordReserve, jetstream.WithExpectLastSequence(t.last))
	if err == nil {
		t.last = last
	}
	return err
}

// catchUp finds out who moved the stream. No other master writes before it has the lease, so if the lease is still
// ours, it was a write of our own whose answer was lost.
func (t *Term) catchUp(ctx context.Context) error {
	seen, err := t.store.sight(ctx)
	switch {
	case errors.Is(err, jetstream.ErrStreamNotFound):
		t.deposed = true
		return fmt.Errorf("%w, or its streams are gone", ErrDeposed)
	case err != nil:
		return err
	case seen.Holder != t.lease.Holder:
		t.deposed = true
		return ErrDeposed
	}
	t.last = seen.last
	return nil
}
