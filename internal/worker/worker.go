package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sunder-opt/sunder/internal/cluster/link"
	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/pkg/messages"
)

const (
	firstLease     = time.Minute // until a master's pulse says otherwise
	confirmTimeout = 2 * time.Second
	drainPoll      = 5 * time.Millisecond
)

// Opener opens the oracle of a shard that arrived as bytes.
type Opener func(data []byte) (fanout.Oracle, error)

// Options configures a worker. The zero value is a good default.
type Options struct {
	Name    string       // unique to this process; random if empty
	Threads int          // shared by all jobs; one for each processor if not positive
	Open    Opener       // [fanout.Unpack] if nil
	Log     *slog.Logger // silent if nil
}

// Worker serves the masters on one NATS connection.
type Worker struct {
	link    *link.Link
	crew    *fanout.Crew
	open    Opener
	log     *slog.Logger
	refused chan error
	running sync.WaitGroup

	// beating guards the heartbeat and is held while it is sent, so that a stale one never follows a fresh one.
	beating   sync.Mutex
	heartbeat messages.Heartbeat

	mu      sync.Mutex
	jobs    map[string]*job
	lease   time.Duration
	solving int // requests taken and not yet answered or abandoned
}

// Start joins the masters that listen on conn, now or later. The caller closes the worker, then the connection.
func Start(conn *nats.Conn, options Options) (*Worker, error) {
	w := &Worker{
		link:    link.New(conn, cmp.Or(options.Name, link.NewName("worker"))),
		crew:    fanout.NewCrew(options.Threads),
		open:    options.Open,
		log:     cmp.Or(options.Log, slog.New(slog.DiscardHandler)),
		refused: make(chan error, 1),
		jobs:    map[string]*job{},
		lease:   firstLease,
	}
	if w.open == nil {
		w.open = fanout.Unpack
	}
	host, _ := os.Hostname() // only for people to read
	w.heartbeat = messages.Heartbeat{
		Host: host, PID: os.Getpid(), Threads: w.crew.Threads(), Format: fanout.PackFormat(),
	}
	if err := w.link.Serve(w.receive, messages.PulseSubject, w.pulse); err != nil {
		w.link.Close()
		return nil, err
	}
	w.beat()
	return w, nil
}

// Refused yields an error if a master turns the worker away while no other has work for it.
func (w *Worker) Refused() <-chan error { return w.refused }

// Drain asks for no more work, finishes what is in hand unless ctx ends first, and says goodbye.
func (w *Worker) Drain(ctx context.Context) {
	w.announce(func(h *messages.Heartbeat) { h.Draining = true })
	for !w.idle() && ctx.Err() == nil {
		time.Sleep(drainPoll)
	}
	w.announce(func(h *messages.Heartbeat) { h.Gone = true })
}

// Close abandons all rounds and frees all shards.
func (w *Worker) Close() {
	w.link.Close()
	w.mu.Lock()
	for _, j := range w.jobs {
		w.release(j, "the worker is closing")
	}
	w.mu.Unlock()
	w.running.Wait()
}

func (w *Worker) idle() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.solving == 0 && w.link.Collected()
}

func (w *Worker) beat() {
	w.beating.Lock()
	defer w.beating.Unlock()
	w.link.Publish(messages.HeartbeatSubject, &w.heartbeat)
}

// announce changes the heartbeat, and waits until a master has seen it. With no master listening it returns at once.
func (w *Worker) announce(change func(*messages.Heartbeat)) {
	w.beating.Lock()
	change(&w.heartbeat)
	heartbeat := w.heartbeat
	w.beating.Unlock()
	ctx, cancel := context.WithTimeout(context.Background(), confirmTimeout)
	defer cancel()
	_ = w.link.Confirm(ctx, messages.HeartbeatSubject, &heartbeat) // the next heartbeat repeats it
}

// pulse answers any master, even one of another version: that is how the worker comes to be refused.
func (w *Worker) pulse(_ string, message messages.Message, _ error) {
	w.beat()
	pulse, ok := message.(*messages.Pulse)
	if !ok || pulse.Lease <= 0 {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.lease = pulse.Lease
	for _, name := range pulse.Jobs {
		if j := w.jobs[name]; j != nil {
			j.lease.Reset(pulse.Lease)
		}
	}
}

func (w *Worker) receive(master string, message messages.Message, err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch m := message.(type) {
	case *messages.Request:
		w.take(master, m)
	case *messages.Cancel:
		w.cancel(m)
	case *messages.Refusal:
		w.refuse(master, m.Reason)
	default:
		if _, foreign := errors.AsType[*messages.VersionError](err); foreign {
			w.refuse(master, err.Error()+"; run the same release of Sunder on both")
		} else {
			w.log.Warn("dropped a message", "sender", master, "error", err)
		}
	}
}

func (w *Worker) refuse(master, reason string) {
	if len(w.jobs) > 0 {
		return
	}
	select {
	case w.refused <- fmt.Errorf("refused by %s: %s", master, reason):
	default:
	}
}
