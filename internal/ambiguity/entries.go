package ambiguity

import (
	"slices"

	"github.com/sunder-opt/sunder/internal/decompose"
	"github.com/sunder-opt/sunder/internal/group"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// randomEntries are the numbers of the core that some scenario changes.
type randomEntries struct {
	place map[model.Target]int
	core  []float64
}

func randomEntriesOf(p *model.Problem) *randomEntries {
	e := &randomEntries{place: map[model.Target]int{}}
	for _, factor := range p.Factors {
		for _, outcome := range factor.Outcomes {
			for _, c := range outcome.Changes {
				if _, seen := e.place[c.Target]; !seen {
					e.place[c.Target], e.core = len(e.core), append(e.core, decompose.CoreValue(p, c.Target))
				}
			}
		}
	}
	return e
}

func (e *randomEntries) vector(changes []model.Change) []float64 {
	vector := slices.Clone(e.core)
	for _, c := range changes {
		vector[e.place[c.Target]] = c.Value
	}
	return vector
}

// firstStageCosts picks out the changes to the constant and to first-stage costs.
type firstStageCosts struct {
	problem  *model.Problem
	position map[int]int32 // of each first-stage column
	sum      group.Affine
}

// firstStageCostsOf returns nil if there are no such changes.
func firstStageCostsOf(p *model.Problem) *firstStageCosts {
	f := &firstStageCosts{problem: p, position: map[int]int32{}}
	for j, stage := range p.Stages() {
		if stage == model.First {
			f.position[j] = int32(len(f.position))
		}
	}
	for _, factor := range p.Factors {
		for _, outcome := range factor.Outcomes {
			if slices.ContainsFunc(outcome.Changes, f.concerns) {
				return f
			}
		}
	}
	return nil
}

func (f *firstStageCosts) concerns(c model.Change) bool {
	if c.Field != model.Cost {
		return c.Field == model.Constant
	}
	_, first := f.position[c.Column]
	return first
}

// change returns what a scenario adds to the core's first-stage cost.
func (f *firstStageCosts) change(changes []model.Change) oracle.Cut {
	constant := 0.0
	for _, c := range changes {
		if !f.concerns(c) {
			continue
		}
		rise := c.Value - decompose.CoreValue(f.problem, c.Target)
		if f.problem.Maximize {
			rise = -rise
		}
		if c.Field == model.Constant {
			constant = rise
		} else {
			f.sum.AddTerm(f.position[c.Column], rise)
		}
	}
	change := f.sum.Take(0)
	change.Constant = constant
	return change
}
