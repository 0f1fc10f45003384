package fanout

import (
	"fmt"
	"slices"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

// Span is the range of blocks that one shard holds.
type Span struct{ First, Blocks int }

func (s Span) String() string {
	if s.Blocks == 1 {
		return fmt.Sprintf("block %d", s.First)
	}
	return fmt.Sprintf("blocks %d to %d", s.First, s.First+s.Blocks-1)
}

// Layout has a span for each shard. The spans follow one another from block 0.
type Layout []Span

// LayoutOf returns the layout of shards, which must cover the blocks in order.
func LayoutOf(shards []Shard) (Layout, error) {
	layout := make(Layout, len(shards))
	next := 0
	for i := range shards {
		span := shards[i].Span
		if span.First != next || span.Blocks < 0 {
			return nil, fmt.Errorf("shard %d has %d blocks from %d, but block %d is next", i, span.Blocks, span.First, next)
		}
		layout[i] = span
		next += span.Blocks
	}
	return layout, nil
}

// Task is one shard's part of a round.
type Task struct {
	Shard int
	// Points are those that ask about the shard, in its local block numbers. They share X, T and Core with the round.
	Points []oracle.Point
	// Origins gives each point's position in the round.
	Origins []int
}

// Split returns a task for each shard that the points ask about, in shard order. It reuses the storage of tasks.
func (l Layout) Split(points []oracle.Point, tasks []Task) ([]Task, error) {
	for i := range points {
		if err := l.check(&points[i]); err != nil {
			return nil, fmt.Errorf("point %d %w", i, err)
		}
	}
	tasks = slices.Grow(tasks[:0], len(l))
	for shard, span := range l {
		spare := tasks[:len(tasks)+1][len(tasks)]
		task := Task{Shard: shard, Points: spare.Points[:0], Origins: spare.Origins[:0]}
		for i := range points {
			if part, asked := span.restrict(points[i]); asked {
				task.Points = append(task.Points, part)
				task.Origins = append(task.Origins, i)
			}
		}
		if len(task.Points) > 0 {
			tasks = append(tasks, task)
		}
	}
	return tasks, nil
}

func (l Layout) blocks() int {
	if len(l) == 0 {
		return 0
	}
	last := l[len(l)-1]
	return last.First + last.Blocks
}

func (l Layout) check(point *oracle.Point) error {
	blocks, previous := l.blocks(), -1
	for _, block := range point.Blocks {
		if block <= previous || block >= blocks {
			return fmt.Errorf("asks about block %d, which is out of order or not among the %d blocks", block, blocks)
		}
		previous = block
	}
	if n := asked(point, blocks); point.T != nil && len(point.T) != n {
		return fmt.Errorf("has %d estimates for %d blocks", len(point.T), n)
	}
	if n := asked(point, blocks); point.Inputs != nil && len(point.Inputs) != n {
		return fmt.Errorf("has %d inputs for %d blocks", len(point.Inputs), n)
	}
	return nil
}

// asked returns how many of an oracle's blocks the point asks about.
func asked(point *oracle.Point, blocks int) int {
	if point.Blocks == nil {
		return blocks
	}
	return len(point.Blocks)
}

// restrict returns the part of point that concerns the span, and whether there is any.
func (s Span) restrict(point oracle.Point) (oracle.Point, bool) {
	from, to := s.First, s.First+s.Blocks
	if all := point.Blocks; all != nil {
		from, _ = slices.BinarySearch(all, s.First)
		to, _ = slices.BinarySearch(all, s.First+s.Blocks)
		point.Blocks = nil
		if to-from < s.Blocks {
			point.Blocks = make([]int, to-from)
			for k := range point.Blocks {
				point.Blocks[k] = all[from+k] - s.First
			}
		}
	}
	if point.T != nil {
		point.T = point.T[from:to:to]
	}
	if point.Inputs != nil {
		point.Inputs = point.Inputs[from:to:to]
	}
	return point, to > from
}
