package modelfile

import (
	"maps"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/expr"
	"github.com/sunder-opt/sunder/internal/format/text"
)

// mostData bounds the numbers in all data vectors. Scenarios that each set a few of many entries can exceed it.
const mostData = 50_000_000

// datum is one entry of a parameter.
type datum struct {
	parameter *declared
	entry     int
}

// vectors collects each scenario's values of the entries that any scenario sets. NaN stands for no value.
type vectors struct {
	data    []datum
	places  map[datum]int
	current []float64
	rows    [][]float64
	// picked is nil, or has the parameters that "data" lists.
	picked map[*declared]bool
}

func (r *reader) pickData() (map[*declared]bool, error) {
	if r.root.get("data").absent() {
		return nil, nil
	}
	list, err := r.root.collection("data", listNode)
	if err != nil {
		return nil, err
	}
	picked := map[*declared]bool{}
	for _, item := range list.items {
		d := r.names[item.Text]
		if d == nil || d.inputs == nil {
			return nil, item.errorf("%s is not a parameter that scenarios set%s",
				text.Quote(item.Text), text.Suggest(item.Text, maps.Keys(r.scenarios.settings)))
		}
		picked[d], d.used = true, true
	}
	return picked, nil
}

func (r *reader) newVectors() (*vectors, error) {
	picked, err := r.pickData()
	if err != nil {
		return nil, err
	}
	s, v := &r.scenarios, &vectors{places: map[datum]int{}, picked: picked}
	note := func(parameter *declared, entry int) {
		d := datum{parameter, entry}
		if _, known := v.places[d]; !known && (picked == nil || picked[parameter]) {
			v.places[d], v.data = len(v.data), append(v.data, d)
		}
	}
	for k := range s.count() {
		scenario := s.at(k)
		for c, key := range scenario.keys {
			if setting, sets := s.settings[key.Text]; sets {
				// A fault is reported when the scenario is played.
				_ = inlineEntries(scenario.items[c], setting.shape, setting.entry, func(entry int, _ *node) error {
					note(setting.parameter, entry)
					return nil
				})
			}
		}
		if err := r.budget.Work(len(scenario.keys), s.key.span()); err != nil {
			return nil, err
		}
	}
	if len(v.data)*s.count() > mostData {
		doubt := "the scenarios' data vectors have more than %d million numbers, which is too many to measure "
		if measures(r.p.Risk) {
			return nil, s.key.errorf(doubt+"distances or moments", mostData/1_000_000)
		}
		r.warn(s.key.errorf(doubt+"a risk by; the numbers that scenarios change would stand in", mostData/1_000_000))
		v = &vectors{}
	}
	v.current = slices.Repeat([]float64{math.NaN()}, len(v.data))
	return v, nil
}

func (v *vectors) set(d datum, value float64) {
	if place, known := v.places[d]; known {
		v.current[place] = value
	}
}

// finish ends the scenario that the tape last ran. What it did not set has its default.
func (v *vectors) finish(tape *expr.Tape) error {
	row := slices.Clone(v.current)
	for k, d := range v.data {
		if math.IsNaN(row[k]) && d.parameter.given[d.entry] {
			row[k] = tape.Value(d.parameter.values[d.entry])
		}
		if math.IsNaN(row[k]) && v.picked != nil {
			return &expr.UnsetError{Label: d.parameter.Shape.Label(d.parameter.Name, d.entry)}
		}
		row[k], v.current[k] = text.Widen(row[k]), math.NaN()
	}
	v.rows = append(v.rows, row)
	return nil
}

// complete leaves out the entries that have no value in some scenario, which the model therefore does not use.
func (v *vectors) complete() [][]float64 {
	lacking := make([]bool, len(v.data))
	for _, row := range v.rows {
		for k, value := range row {
			lacking[k] = lacking[k] || math.IsNaN(value)
		}
	}
	if v.picked == nil && !slices.Contains(lacking, false) {
		return nil
	}
	for s, row := range v.rows {
		v.rows[s] = row[:0]
		for k, value := range row {
			if !lacking[k] {
				v.rows[s] = append(v.rows[s], value)
			}
		}
	}
	return v.rows
}
