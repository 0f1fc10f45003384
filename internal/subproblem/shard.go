package subproblem

import (
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/reform"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Shard is a run of scenarios, with all that is needed to price them. It is for reading only.
type Shard struct {
	Template  *program.Template
	Scenarios []model.Outcome
	// Share is the shard's part of all scenarios.
	Share    float64
	Settings Settings
}

// Settings steer an [Oracle].
type Settings struct {
	// Solver names the LP back end.
	Solver string
	Style  reform.Style
	Way    Way
	// Gap is that of the whole solve, which says how exact a convexification must be.
	Gap float64
	// Relax drops integrality, after the disjunctions have become rows.
	Relax bool
}

// Way is how a block is convexified.
type Way uint8

// The ways.
const (
	// Lagrangian prices copies of the first stage.
	Lagrangian Way = iota
	// NormalForm takes the convex hull of the disjunctive normal form as the block's relaxation.
	NormalForm
	// LiftProject adds parametric cuts to the relaxation.
	LiftProject
	// BasicSteps convexifies one disjunction after another, and leaves to Lagrangian what would grow too large.
	BasicSteps
)

// Shards deals a problem's scenarios, in order, into at most n shards of about equal length. None is empty.
func Shards(p *model.Problem, template *program.Template, settings Settings, n int) []*Shard {
	count := int(p.ScenarioCount())
	shards := make([]*Shard, min(n, count))
	for i := range shards {
		from, to := i*count/len(shards), (i+1)*count/len(shards)
		shards[i] = &Shard{Template: template, Share: float64(to-from) / float64(count), Settings: settings}
		for index := from; index < to; index++ {
			shards[i].Scenarios = append(shards[i].Scenarios, p.Scenario(int64(index)))
		}
	}
	return shards
}
