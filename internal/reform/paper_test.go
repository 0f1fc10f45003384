package reform

import (
	"math"
	"slices"
	"testing"

	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/reform/reformtest"
	"github.com/sunder-opt/sunder/internal/testfiles"
)

// Li and Grossmann report −12.5767 for the conjunctive normal form of their example. That is the hull of each binary
// with the rows y ≤ x left outside its terms; their (16) has those rows inside.
func TestThePapersConjunctiveBoundLeavesTheLinkingRowsOutside(t *testing.T) {
	source, err := format.Read(t.Context(), format.Source{Path: testfiles.Shared(t, "models", "convex-mixed.yaml")})
	if err != nil {
		t.Fatal(err)
	}
	template, err := program.NewTemplate(source)
	if err != nil {
		t.Fatal(err)
	}
	for outside, want := range map[bool]float64{true: -12.5767, false: -9.8935} {
		whole, err := template.FirstStage()
		if err != nil {
			t.Fatal(err)
		}
		for k := range int64(2) {
			scenario := source.Scenario(k)
			p, err := template.Scenario(scenario.Changes)
			if err != nil {
				t.Fatal(err)
			}
			hull := plainConjunctiveForm(p, len(source.Columns), outside)
			for j, place := range whole.Attach(hull) {
				whole.Cost[place] += scenario.Probability * hull.Cost[j]
			}
		}
		if got := reformtest.Solve(t, whole, true, nil)[0]; math.Abs(got-want) > 1e-4 {
			t.Errorf("with the rows outside %v: got %v, want %v", outside, got, want)
		}
	}
}

// plainConjunctiveForm relaxes each binary by its hull over the model's own columns, and tightens no bound.
func plainConjunctiveForm(p *program.Program, columns int, linksOutside bool) *program.Program {
	hull := p.Clone()
	for _, split := range Splits(p) {
		off := p.Clone()
		off.Rows = slices.DeleteFunc(off.Rows, func(row lp.Row) bool { return linksOutside && int(slices.Min(row.Index)) < p.Given })
		on := off.Clone()
		off.Upper[split[0]], on.Lower[split[0]] = 0, 1
		unite(hull, public(p)[:columns], []*program.Program{off, on})
	}
	clear(hull.Integer)
	return hull
}
