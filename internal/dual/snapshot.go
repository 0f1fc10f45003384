package dual

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/checkpoint"
	"github.com/sunder-opt/sunder/internal/master"
)

// snapshot writes down the incumbent and the open boxes. Cuts and multipliers hold for one box each, and are found again.
func (s *search) snapshot() *checkpoint.Checkpoint {
	c := &checkpoint.Checkpoint{
		Gap: s.Gap, Bound: s.state.Bound, RootBound: s.state.RootBound, Incumbent: s.incumbent, Objective: s.state.Incumbent,
		Work: checkpoint.Work{
			Nodes: s.state.Nodes, Rounds: s.state.Rounds, OracleCalls: s.state.OracleCalls, BendersCuts: s.state.BendersCuts,
		},
	}
	if len(s.open) == 0 || s.open[0].depth == 0 {
		return c
	}
	columns := len(s.First.Cost)
	c.Tree = &checkpoint.Tree{
		Lower: s.First.Lower, Upper: s.First.Upper, Discarded: s.discarded,
		Gains: make([]float64, 2*columns), Branches: make([]int, 2*columns),
	}
	for i, n := range s.open {
		step := checkpoint.Step{Parent: -1}
		for k := range columns {
			if n.lower[k] != s.First.Lower[k] || n.upper[k] != s.First.Upper[k] {
				step.Columns = append(step.Columns, int32(k))
				step.Lower, step.Upper = append(step.Lower, n.lower[k]), append(step.Upper, n.upper[k])
			}
		}
		c.Tree.Steps = append(c.Tree.Steps, step)
		c.Tree.Nodes = append(c.Tree.Nodes, checkpoint.Node{Step: i, Bound: n.bound, Depth: n.depth})
	}
	return c
}

// resume takes up a checkpoint of the same problem, if there is one.
func (s *search) resume(root *node) {
	c := s.Resume
	if c == nil {
		return
	}
	s.state = master.StateOf(c)
	if root.bound = s.state.Bound; !math.IsInf(c.Objective, 1) {
		s.incumbent = append([]float64{}, c.Incumbent...)
	}
	// A tree that was pruned by a wider gap has given up parts that are needed now.
	if c.Tree == nil || c.Gap > s.Gap {
		return
	}
	s.open, s.discarded = nil, c.Tree.Discarded
	for _, stored := range c.Tree.Nodes {
		n := root.child()
		n.bound, n.depth = max(n.bound, stored.Bound), stored.Depth
		for k := range n.lower {
			n.narrow(k, c.Tree.Lower[k], c.Tree.Upper[k])
		}
		for i := stored.Step; i >= 0; i = c.Tree.Steps[i].Parent {
			step := &c.Tree.Steps[i]
			for k, column := range step.Columns {
				n.narrow(int(column), step.Lower[k], step.Upper[k])
			}
		}
		s.open = append(s.open, n)
	}
}

func (n *node) narrow(column int, lower, upper float64) {
	n.lower[column], n.upper[column] = max(n.lower[column], lower), min(n.upper[column], upper)
}

func (n *node) child() *node {
	c := *n
	c.lower, c.upper, c.copies, c.depth = slices.Clone(n.lower), slices.Clone(n.upper), slices.Clone(n.copies), n.depth+1
	for j := range c.copies {
		c.copies[j] = slices.Clone(c.copies[j])
	}
	return &c
}
