package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sunder-opt/sunder/pkg/messages"
)

// Member is a worker that takes shards.
type Member struct {
	Name    string
	Host    string
	PID     int
	Threads int
}

func (m Member) String() string {
	if m.PID == 0 {
		return m.Name
	}
	return fmt.Sprintf("%s (process %d on %s)", m.Name, m.PID, m.Host)
}

// member is a worker that has been heard from lately.
type member struct {
	Member
	arrival int
	missed  int    // pulses since its last heartbeat
	refusal string // why it is not used, if it is not
	latest  messages.Heartbeat
}

// Members returns the workers that take shards now, oldest first. While there is none, jobs wait.
func (c *Cluster) Members() []Member {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.usable()
}

func (c *Cluster) usable() []Member {
	var members []Member
	for _, m := range c.members {
		if m.refusal == "" && !m.latest.Draining {
			members = append(members, m.Member)
		}
	}
	slices.SortFunc(members, func(a, b Member) int {
		return cmp.Compare(c.members[a.Name].arrival, c.members[b.Name].arrival)
	})
	return members
}

// hear takes in a heartbeat.
func (c *Cluster) hear(name string, message messages.Message, err error) {
	heartbeat, refusal := c.vet(message, err)
	if heartbeat == nil {
		return
	}
	if refusal != "" {
		c.link.Tell(name, &messages.Refusal{Reason: refusal})
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	m := c.members[name]
	switch {
	case m == nil && (c.exited[name] || heartbeat.Draining || heartbeat.Gone):
		return
	case m == nil:
		m = c.admit(name, heartbeat, refusal)
	case heartbeat.Gone:
		delete(c.members, name)
		c.broadcast(event{change: left, member: m.Member})
	case heartbeat.Draining && !m.latest.Draining:
		c.broadcast(event{change: draining, member: m.Member})
	}
	m.missed, m.latest = 0, *heartbeat
}

// vet returns the heartbeat in a message, if it stands for one, and why its sender cannot be used, if it cannot.
func (c *Cluster) vet(message messages.Message, err error) (heartbeat *messages.Heartbeat, refusal string) {
	const remedy = "; run the same release of Sunder on both"
	if foreign, ok := errors.AsType[*messages.VersionError](err); ok {
		return &messages.Heartbeat{}, fmt.Sprintf("the worker speaks protocol version %d and the master version %d",
			foreign.Version, messages.Version) + remedy
	}
	heartbeat, _ = message.(*messages.Heartbeat)
	if heartbeat != nil && heartbeat.Format != c.format {
		refusal = fmt.Sprintf("the worker reads shards of format %q and the master writes %q",
			heartbeat.Format, c.format) + remedy
	}
	return heartbeat, refusal
}

func (c *Cluster) admit(name string, heartbeat *messages.Heartbeat, refusal string) *member {
	c.arrivals++
	m := &member{
		Member:  Member{Name: name, Host: heartbeat.Host, PID: heartbeat.PID, Threads: max(1, heartbeat.Threads)},
		arrival: c.arrivals, refusal: refusal,
	}
	if len(c.members) == 0 {
		c.gathered = time.Now().Add(c.options.Pulse / 2)
	}
	c.members[name] = m
	if refusal != "" {
		c.broadcast(event{change: refused, member: m.Member, reason: refusal})
	} else {
		c.broadcast(event{change: joined, member: m.Member})
	}
	return m
}

// gathering reports whether the first worker has only just joined. Others are then likely to be on their way, and
// waiting for them spares the first the loading of whole problems.
func (c *Cluster) gathering() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return time.Now().Before(c.gathered)
}

// stopGathering reports that no more workers are expected.
func (c *Cluster) stopGathering() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.gathered = time.Time{}
}

// countMiss ages every member by one pulse. One that is wrongly taken for dead joins again with its next heartbeat.
func (c *Cluster) countMiss() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, m := range c.members {
		if m.missed++; m.missed > c.options.Misses {
			c.lose(m, fmt.Sprintf("no heartbeat for %v", c.options.detection()))
		}
	}
}

// bury reports that a worker's process has ended. Its heartbeats may still be on their way.
func (c *Cluster) bury(name, reason string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.exited[name] = true
	if m := c.members[name]; m != nil {
		c.lose(m, reason)
	}
	c.signalChange()
}

func (c *Cluster) lose(m *member, reason string) {
	delete(c.members, m.Name)
	if m.refusal == "" {
		c.broadcast(event{
			change: lost, member: m.Member, reason: reason,
			aloneJob: m.latest.AloneJob, aloneShard: m.latest.AloneShard,
		})
	}
}

// standing reports whether a worker has been heard from lately, and why it was refused if it was.
func (c *Cluster) standing(name string) (heard bool, refusal string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if m := c.members[name]; m != nil {
		return true, m.refusal
	}
	return false, ""
}

func (c *Cluster) broadcast(e event) {
	c.options.Log.Info("worker "+string(e.change), "worker", e.member.String(), "reason", e.reason)
	for _, job := range c.jobs {
		job.mailbox.post(e)
	}
	c.signalChange()
}

func (c *Cluster) signalChange() {
	select {
	case c.changed <- struct{}{}:
	default:
	}
}
