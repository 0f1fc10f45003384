package smps

import (
	"maps"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// mostChanges keeps a distribution within about 8 GB. Inheritance lets a small file state a vast one.
const mostChanges = 1 << 28

// draft is the outcome of a block, or the scenario, that is being read.
type draft struct {
	source    *source
	outcome   model.Outcome
	inherited []model.Change
	own       map[model.Target]float64
}

func (r *stochReader) startsOutcome(code string) bool {
	if !strings.EqualFold(r.Fields[0], code) {
		return false
	}
	// A column may be called SC or BL. Its cards have a value third, where these have a parent or a period.
	if !r.namesEntry() || len(r.Fields)%2 == 0 {
		return true
	}
	_, valueThird := text.ParseNumber(r.Fields[2])
	return !valueThird
}

// blockOutcome reads "BL block [period] probability". An outcome starts from its block's first.
func (r *stochReader) blockOutcome() error {
	r.closeOutcome()
	if len(r.Fields) != 3 && len(r.Fields) != 4 {
		return r.Unexpected("BL, a block's name, a period and a probability")
	}
	if len(r.Fields) == 4 {
		if err := r.checkPeriod(r.Fields[2]); err != nil {
			return err
		}
	}
	probability, err := r.probability(r.Fields[len(r.Fields)-1])
	if err != nil {
		return err
	}
	name := r.Fields[1]
	block := r.source(sourceKey{section: "BLOCKS", name: name}, name, "block "+text.Quote(name))
	var inherited []model.Change
	if len(block.Outcomes) > 0 {
		inherited = block.Outcomes[0].Changes
	}
	return r.openOutcome(block, model.Outcome{Probability: probability}, inherited)
}

// scenario reads "SC name parent probability [period]". A scenario starts from its parent. Some writers add a lower
// bound on its cost, which is not needed.
func (r *stochReader) scenario() error {
	r.closeOutcome()
	if len(r.Fields) < 4 || len(r.Fields) > 6 {
		return r.Unexpected("SC, a scenario's name, its parent, its probability and a period")
	}
	name := strings.Clone(unquoted(r.Fields[1]))
	if _, known := r.scenarios[name]; known {
		return r.Errorf("scenario %s is declared twice", text.Quote(name))
	}
	probability, err := r.probability(r.Fields[3])
	if err == nil && len(r.Fields) > 4 {
		err = r.checkPeriod(r.Fields[4])
	}
	if err != nil {
		return err
	}
	list := r.source(sourceKey{section: "SCENARIOS"}, "", "the scenarios")
	inherited, err := r.parentChanges(list, unquoted(r.Fields[2]))
	if err != nil {
		return err
	}
	r.scenarios[name] = len(list.Outcomes)
	return r.openOutcome(list, model.Outcome{Name: name, Probability: probability}, inherited)
}

func unquoted(name string) string {
	return strings.Trim(name, `'"`)
}

func (r *stochReader) parentChanges(list *source, parent string) ([]model.Change, error) {
	if k, known := r.scenarios[parent]; known {
		return list.Outcomes[k].Changes, nil
	}
	if strings.EqualFold(parent, "ROOT") {
		return nil, nil
	}
	return nil, r.Errorf("the parent %s is neither ROOT nor an earlier scenario%s",
		text.Quote(parent), text.Suggest(parent, maps.Keys(r.scenarios)))
}

func (r *stochReader) openOutcome(s *source, outcome model.Outcome, inherited []model.Change) error {
	if r.changeCount += len(inherited); r.changeCount > mostChanges {
		return r.Errorf("the outcomes up to here hold more than %d numbers, which is too many", mostChanges)
	}
	r.open = &draft{source: s, outcome: outcome, inherited: inherited, own: map[model.Target]float64{}}
	return r.ctx.Err()
}

// outcomeEntries reads "column row value [row value]" or "TYPE set column value".
func (r *stochReader) outcomeEntries() error {
	if r.isBound() {
		e, rest, err := r.boundEntry()
		if err != nil {
			return err
		}
		if len(rest) != 1 {
			return r.Unexpected("a bound's type, a set's name, a column and a value")
		}
		return r.set(e, rest[0])
	}
	if len(r.Fields) < 3 || len(r.Fields)%2 == 0 {
		return r.Unexpected("a column, a row and a value")
	}
	for pair := range slices.Chunk(r.Fields[1:], 2) {
		e, err := r.matrixEntry(r.Fields[0], pair[0])
		if err == nil {
			err = r.set(e, pair[1])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *stochReader) set(e entry, number string) error {
	var buffer [2]model.Change
	changes, err := r.changes(buffer[:0], e, number)
	if err != nil {
		return err
	}
	d := r.open
	for _, change := range changes {
		earlier, repeated := d.own[change.Target]
		if repeated && (earlier != change.Value || r.mode != replace) {
			return r.Errorf("%s is given twice in one outcome; is an SC or BL line missing?", r.describe(e))
		}
		if !repeated {
			d.own[change.Target], d.outcome.Changes = change.Value, append(d.outcome.Changes, change)
		}
	}
	return r.claim(e, d.source)
}

// closeOutcome keeps the inherited order, so that the outcomes of one source list their targets alike.
func (r *stochReader) closeOutcome() {
	d := r.open
	if d == nil {
		return
	}
	changes := slices.Clone(d.inherited)
	for k, change := range changes {
		if value, overridden := d.own[change.Target]; overridden {
			changes[k].Value = value
			delete(d.own, change.Target)
		}
	}
	changes = slices.Grow(changes, len(d.own))
	for _, change := range d.outcome.Changes {
		if _, fresh := d.own[change.Target]; fresh {
			changes = append(changes, change)
		}
	}
	d.outcome.Changes = withoutOpenRanges(changes)
	d.source.Outcomes, r.open = append(d.source.Outcomes, d.outcome), nil
}
