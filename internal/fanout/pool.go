package fanout

import (
	"context"
	"errors"
	"slices"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

// Pool is an [oracle.Oracle] over all blocks that solves its shards on threads of this process.
type Pool struct {
	layout Layout
	slots  []*Slot // by shard
	crew   *Crew
	closed bool

	// Buffers of a round, by task.
	tasks   []Task
	asked   []*Slot
	results []Result
}

// Threads returns a pool of the given number of threads, or of one for each processor if that is not positive. A
// shard's oracle is opened by the first round that asks about it.
func Threads(shards []Shard, threads int) (*Pool, error) {
	layout, err := LayoutOf(shards)
	if err != nil {
		return nil, err
	}
	slots := make([]*Slot, len(shards))
	for i := range shards {
		slots[i] = NewSlot(func(context.Context) (Oracle, error) { return shards[i].open() })
	}
	return NewPool(layout, slots, threads), nil
}

// NewPool is [Threads] for any oracles, given a slot for each span of the layout.
func NewPool(layout Layout, slots []*Slot, threads int) *Pool {
	return &Pool{layout: layout, slots: slots, crew: NewCrew(threads)}
}

// Separate implements [oracle.Oracle].
func (p *Pool) Separate(ctx context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	if p.closed {
		return nil, errors.New("the thread pool is closed")
	}
	tasks, err := p.layout.Split(points, p.tasks)
	if err != nil {
		return nil, err
	}
	p.tasks, p.asked = tasks, p.asked[:0]
	for i := range tasks {
		p.asked = append(p.asked, p.slots[tasks[i].Shard])
	}
	p.results = slices.Grow(p.results[:0], len(tasks))[:len(tasks)]
	defer p.forget()
	if err := p.crew.Run(ctx, p.asked, tasks, p.results); err != nil {
		return nil, err
	}
	return p.layout.Merge(len(points), tasks, p.results)
}

// forget lets go of the caller's points and answers.
func (p *Pool) forget() {
	clear(p.results)
	for i := range p.tasks {
		clear(p.tasks[i].Points)
	}
}

// Close frees the shards' oracles. It must not overlap with Separate.
func (p *Pool) Close() {
	p.closed = true
	for _, slot := range p.slots {
		slot.Close()
	}
}
