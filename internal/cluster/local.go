package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

const (
	// startLimit is for a machine in deep trouble. Starting takes some milliseconds.
	startLimit = 30 * time.Second
	// maxRestarts is how often all workers are replaced before the jobs fail.
	maxRestarts = 5
	// localLease is long, since children die with their master: a silent one is suspended, and will want its bases.
	localLease = 7 * 24 * time.Hour
)

// LocalOptions configures a cluster on this machine.
type LocalOptions struct {
	Workers int
	// Threads is the number in each worker. If it is not positive, the workers share the processors evenly.
	Threads int
	// Program is the worker's executable. If empty it is sunder-worker, beside the running executable or on the PATH.
	Program string
	Cluster Options
}

// Local is a cluster with an embedded NATS server, and workers that are children of this process.
type Local struct {
	*Cluster
	options     LocalOptions
	token       string
	server      *server.Server
	conn        *nats.Conn
	children    []*child // belong to the supervisor while it runs
	supervising sync.WaitGroup
	closing     sync.Once
}

// StartLocal returns once all workers have joined. The context bounds only the start.
func StartLocal(ctx context.Context, options LocalOptions) (*Local, error) {
	if options.Workers < 1 {
		return nil, fmt.Errorf("a cluster needs at least one worker, not %d", options.Workers)
	}
	if options.Threads < 1 {
		options.Threads = max(1, runtime.GOMAXPROCS(0)/options.Workers)
	}
	options.Cluster.Lease = cmp.Or(options.Cluster.Lease, localLease)
	var err error
	if options.Program, err = findProgram(options.Program); err != nil {
		return nil, err
	}
	l := &Local{options: options, token: rand.Text()}
	if err = l.listen(ctx); err == nil {
		err = l.launch(ctx)
	}
	if err != nil {
		l.Close()
		return nil, err
	}
	l.supervising.Go(l.supervise)
	return l, nil
}

// Close ends the workers and the server, and returns when no process is left.
func (l *Local) Close() {
	l.closing.Do(func() {
		if l.Cluster != nil {
			l.end(ErrClosed)
			l.supervising.Wait()
			l.killChildren()
			l.Cluster.Close()
		}
		if l.conn != nil {
			l.conn.Close()
		}
		if l.server != nil {
			l.server.Shutdown()
			l.server.WaitForShutdown()
		}
	})
}

// listen starts the server on a free loopback port, and the cluster on it.
func (l *Local) listen(ctx context.Context) (err error) {
	l.server, err = server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, Authorization: l.token, AuthTimeout: startLimit.Seconds(),
		NoSigs: true, NoLog: true, NoSystemAccount: true,
	})
	if err != nil {
		return fmt.Errorf("starting the NATS server: %w", err)
	}
	l.server.Start() // returns once it listens, or has failed to
	if l.server.Addr() == nil {
		return errors.New("the NATS server cannot listen on the loopback interface; solve without workers")
	}
	l.conn, err = nats.Connect(l.server.ClientURL(), nats.InProcessServer(l.server), nats.Token(l.token),
		nats.Timeout(startLimit), nats.MaxReconnects(-1), nats.ReconnectWait(10*time.Millisecond),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})) // the default prints
	if err != nil {
		return fmt.Errorf("connecting to the embedded NATS server: %w", err)
	}
	if l.Cluster, err = New(l.conn, l.options.Cluster); err != nil {
		return err
	}
	// A worker that spoke before the server knew of the master's subscriptions would have to wait for a pulse.
	ctx, cancel := context.WithTimeout(ctx, startLimit)
	defer cancel()
	return l.link.Flush(ctx)
}

// launch starts a full set of workers, and waits until all have joined.
func (l *Local) launch(ctx context.Context) error {
	for range l.options.Workers {
		c, err := l.startChild()
		if err != nil {
			return err
		}
		l.children = append(l.children, c)
	}
	defer l.stopGathering()
	limit := time.NewTimer(startLimit)
	defer limit.Stop()
	for {
		if all, err := l.allJoined(); all || err != nil {
			return err
		}
		select {
		case <-l.changed:
		case <-limit.C:
			return fmt.Errorf("%s did not join within %v; is it a Sunder worker?", l.options.Program, startLimit)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (l *Local) allJoined() (all bool, err error) {
	all = true
	for _, c := range l.children {
		heard, refusal := l.standing(c.name)
		switch {
		case refusal != "":
			return false, fmt.Errorf("%s cannot be used: %s", l.options.Program, refusal)
		case c.ended():
			return false, fmt.Errorf("%s exited at start-up (%s)", l.options.Program, c.fate)
		}
		all = all && heard
	}
	return all, nil
}

// supervise replaces the workers whenever the last is lost, until that has happened too often.
func (l *Local) supervise() {
	var failure error
	for restarts := 0; l.awaitDesertion(); restarts++ {
		if restarts == maxRestarts {
			l.end(fmt.Errorf("all workers died, even after %d restarts: %w", restarts, l.cause(failure)))
			return
		}
		l.killChildren() // some may be stopped or hung
		// A launch that fails in part leaves workers to go on with; one that fails whole is the next desertion.
		failure = l.launch(l.life)
	}
}

// awaitDesertion waits until none of the children is a member, and returns false if the cluster ends first.
func (l *Local) awaitDesertion() bool {
	serving := func(c *child) bool {
		heard, refusal := l.standing(c.name)
		return heard && refusal == ""
	}
	for l.life.Err() == nil {
		if !slices.ContainsFunc(l.children, serving) {
			return true
		}
		select {
		case <-l.changed:
		case <-l.life.Done():
		}
	}
	return false
}

// cause says why the latest workers are gone.
func (l *Local) cause(launch error) error {
	if launch != nil {
		return launch
	}
	if i := slices.IndexFunc(l.children, (*child).ended); i >= 0 {
		return errors.New(l.children[i].fate)
	}
	return errors.New("they stopped answering")
}

// killChildren needs no grace period, since workers hold nothing worth saving.
func (l *Local) killChildren() {
	for _, c := range l.children {
		c.kill()
	}
	for _, c := range l.children {
		c.waiting.Wait()
	}
	l.children = nil
}
