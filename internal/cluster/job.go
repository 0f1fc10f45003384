package cluster

import (
	"context"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sunder-opt/sunder/internal/cluster/link"
	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/pkg/messages"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// maxWarnings keeps a long solve on a restless cluster from drowning its result.
const maxWarnings = 20

// Job is an [oracle.Oracle] over all blocks that has its shards solved by workers. Only Workers and Warnings may be
// called during another call.
type Job struct {
	cluster *Cluster
	name    string
	layout  fanout.Layout
	keys    []string // by shard
	mailbox mailbox
	roster  *roster
	missing map[string]bool // workers that were lost while they held shards
	closed  bool

	rounds, tickets int           // issued so far
	pace            time.Duration // the slowest answer of the latest round
	tasks           []fanout.Task // storage, reused by each round
	events          []event

	mu       sync.Mutex
	answered map[string]bool
	warnings []string
}

// Open starts a job. Workers fetch its shards when a round first asks about them; with no workers, a round waits.
func (c *Cluster) Open(ctx context.Context, shards []fanout.Shard) (*Job, error) {
	layout, err := fanout.LayoutOf(shards)
	if err != nil {
		return nil, err
	}
	packed := make([][]byte, len(shards))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range shards {
		group.Go(func() (err error) {
			if err = ctx.Err(); err == nil {
				packed[i], err = fanout.Pack(&shards[i])
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return c.OpenPacked(layout, packed), nil
}

// OpenPacked is Open for shards that are bytes already, one for each span, in whatever form the workers open.
func (c *Cluster) OpenPacked(layout fanout.Layout, packed [][]byte) *Job {
	j := &Job{
		cluster: c, name: link.NewName("job"), layout: layout, keys: make([]string, len(layout)),
		mailbox: mailbox{ready: make(chan struct{}, 1)}, roster: newRoster(layout, c.options, &c.ledger),
		answered: map[string]bool{}, missing: map[string]bool{},
	}
	for shard := range layout {
		j.keys[shard] = j.name + "." + strconv.Itoa(shard)
		c.link.Hold(j.keys[shard], packed[shard])
	}
	c.attach(j)
	return j
}

// Separate implements [oracle.Oracle].
func (j *Job) Separate(ctx context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	if j.closed {
		return nil, ErrClosed
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	tasks, err := j.layout.Split(points, j.tasks)
	if err != nil {
		return nil, err
	}
	j.tasks = tasks
	r := j.newRound(points, tasks)
	defer r.finish()
	if err := r.run(ctx); err != nil {
		return nil, err
	}
	return j.layout.Merge(len(points), tasks, r.results)
}

// Workers returns how many worker processes have answered.
func (j *Job) Workers() int {
	j.mu.Lock()
	defer j.mu.Unlock()
	return len(j.answered)
}

// Warnings tells of the workers that were lost or refused.
func (j *Job) Warnings() []string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return slices.Clone(j.warnings)
}

// Close has the workers free the job's shards.
func (j *Job) Close() {
	if j.closed {
		return
	}
	j.closed = true
	j.cluster.detach(j)
	for _, s := range j.roster.seats {
		j.release(s)
	}
	for name := range j.missing {
		j.release(&seat{Member: Member{Name: name}})
	}
	j.roster.vacate()
	for _, key := range j.keys {
		j.cluster.link.Drop(key)
	}
}

// release has a worker drop all that it holds of the job. If the message is lost, the lease ends with the job.
func (j *Job) release(s *seat) {
	s.holding = false
	j.cluster.link.Tell(s.Name, &messages.Cancel{Job: j.name, Round: j.rounds, Release: true})
}

func (j *Job) credit(worker string) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.answered[worker] = true
}

func (j *Job) warn(warning string) {
	j.mu.Lock()
	defer j.mu.Unlock()
	switch {
	case len(j.warnings) > maxWarnings || slices.Contains(j.warnings, warning):
	case len(j.warnings) == maxWarnings:
		j.warnings = append(j.warnings, "more workers were lost or refused")
	default:
		j.warnings = append(j.warnings, warning)
	}
}
