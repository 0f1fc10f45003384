package cluster

import (
	"cmp"
	"log/slog"
	"time"
)

// Options holds a cluster's delays. The zero value has the defaults.
type Options struct {
	// Pulse is the time between two calls for heartbeats: 500 ms. A worker that leaves Misses of them in a row
	// unanswered, 10, is taken for dead.
	Pulse  time.Duration
	Misses int
	// Lease is how long a worker keeps the shards of a master that has gone silent: 30 s.
	Lease time.Duration
	// Retry is the first wait before an unanswered request is repeated: 500 ms.
	Retry time.Duration
	// Hedge is the least wait before a straggler's shards are also given to idle workers: 2 s.
	Hedge time.Duration
	// Window is the least solving time over which the workers' loads are compared: 1 s.
	Window time.Duration
	// Current reports whether this master may give out work. While it may not, rounds wait and send nothing. If it is
	// nil, the master always may.
	Current func() bool
	// Log is told who joins and leaves. It may be nil.
	Log *slog.Logger
}

func (o Options) withDefaults() Options {
	o.Pulse = cmp.Or(o.Pulse, 500*time.Millisecond)
	o.Misses = cmp.Or(o.Misses, 10)
	o.Lease = cmp.Or(o.Lease, 30*time.Second)
	o.Retry = cmp.Or(o.Retry, 500*time.Millisecond)
	o.Hedge = cmp.Or(o.Hedge, 2*time.Second)
	o.Window = cmp.Or(o.Window, time.Second)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	if o.Current == nil {
		o.Current = func() bool { return true }
	}
	return o
}

// Detection returns how long a worker can be silent before it is taken for dead.
func (o Options) Detection() time.Duration { return o.withDefaults().detection() }

func (o Options) detection() time.Duration { return time.Duration(o.Misses) * o.Pulse }
