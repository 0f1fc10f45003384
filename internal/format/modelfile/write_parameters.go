package modelfile

import (
	"slices"
	"strconv"

	"github.com/sunder-opt/sunder/internal/format/numbers"
	"github.com/sunder-opt/sunder/pkg/model"
)

// parameter is a named random number. A ranged row is written by its two sides, so where its right-hand side or its
// range is random it has a parameter for each: the RHS target stands for the lower, and the Range target the upper.
type parameter struct {
	model.Target
	name string
	core float64
}

type parameters struct {
	p       *model.Problem
	list    []parameter
	index   map[model.Target]int
	ranged  map[int]bool  // rows that have a parameter for each side
	inRow   map[int][]int // for each row, the columns whose coefficients are random
	changed map[model.Target]float64
}

func (w *writer) findParameters() {
	s := parameters{
		p: w.p, index: map[model.Target]int{}, ranged: map[int]bool{}, inRow: map[int][]int{},
		changed: map[model.Target]float64{},
	}
	targets := randomTargets(w.p)
	for _, t := range targets {
		if t.Field == model.Range || t.Field == model.RHS && w.p.Rows[t.Row].Ranged {
			s.ranged[t.Row] = true
		}
	}
	core := numbers.In(w.p)
	for _, t := range targets {
		if s.isSide(t) {
			lower, upper := w.p.Rows[t.Row].Bounds()
			s.add(w, model.Target{Field: model.RHS, Row: t.Row}, "least_"+w.rowName(t.Row), lower)
			s.add(w, model.Target{Field: model.Range, Row: t.Row}, "most_"+w.rowName(t.Row), upper)
			continue
		}
		if s.add(w, t, w.parameterName(t), core.Of(t)); t.Field == model.Coefficient {
			s.inRow[t.Row] = append(s.inRow[t.Row], t.Column)
		}
	}
	w.parameters = s
}

func randomTargets(p *model.Problem) []model.Target {
	var targets []model.Target
	seen := map[model.Target]bool{}
	for _, factor := range p.Factors {
		for _, outcome := range factor.Outcomes {
			for _, change := range outcome.Changes {
				if !seen[change.Target] {
					seen[change.Target], targets = true, append(targets, change.Target)
				}
			}
		}
	}
	return targets
}

func (w *writer) parameterName(t model.Target) string {
	switch t.Field {
	case model.RHS:
		return "rhs_" + w.rowName(t.Row)
	case model.Coefficient:
		return w.columns[t.Column] + "_in_" + w.rowName(t.Row)
	case model.Cost:
		return "cost_" + w.columns[t.Column]
	case model.Lower:
		return "lower_" + w.columns[t.Column]
	case model.Upper:
		return "upper_" + w.columns[t.Column]
	case model.Parameter:
		return "number" + strconv.Itoa(t.Row+1)
	default:
		return "constant"
	}
}

func (s *parameters) isSide(t model.Target) bool {
	return (t.Field == model.RHS || t.Field == model.Range) && s.ranged[t.Row]
}

func (s *parameters) add(w *writer, t model.Target, name string, core float64) {
	if _, known := s.index[t]; !known {
		s.index[t] = len(s.list)
		s.list = append(s.list, parameter{t, w.namer.Fresh(name), core})
	}
}

func (s *parameters) name(t model.Target) (name string, random bool) {
	k, random := s.index[t]
	if !random {
		return "", false
	}
	return s.list[k].name, true
}

// set returns the parameters that a scenario sets, with their values.
func (s *parameters) set(scenario model.Outcome) []model.Change {
	clear(s.changed)
	var changes []model.Change
	var rows []int
	for _, change := range scenario.Changes {
		if s.isSide(change.Target) {
			s.changed[change.Target], rows = change.Value, append(rows, change.Row)
		} else {
			changes = append(changes, change)
		}
	}
	slices.Sort(rows)
	for _, i := range slices.Compact(rows) {
		row := s.p.Rows[i]
		least, most := model.Target{Field: model.RHS, Row: i}, model.Target{Field: model.Range, Row: i}
		if value, changed := s.changed[least]; changed {
			row.RHS = value
		}
		if value, changed := s.changed[most]; changed {
			row.Ranged, row.Range = true, value
		}
		lower, upper := row.Bounds()
		changes = append(changes, model.Change{Target: least, Value: lower}, model.Change{Target: most, Value: upper})
	}
	return changes
}
