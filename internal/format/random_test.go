package format_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/sunder-opt/sunder/pkg/model"
)

// awkwardNames are keywords of some format, or illegal in one.
const awkwardNames = "RHS|RHS1|BND|OBJ|RNG|SC|BL|UP|ROOT|'ROOT'|'MARKER'|MARKER|ENDATA|end|st|free|inf|bin|e1|1|2.5|" +
	"a b|a_b|x[1,-2]|*star|$|x@1|naïve|name|probability|not|null|y|on|max|a:b|-|PERIOD2|#|_1"

type generator struct {
	*rand.Rand
	p *model.Problem
}

// randomProblem uses every feature of the model but marginals. It need not be feasible.
func randomProblem(seed uint64) *model.Problem {
	g := generator{rand.New(rand.NewPCG(seed, 0)), &model.Problem{Name: "random: " + strconv.FormatUint(seed, 10)}}
	g.p.Maximize, g.p.Constant = g.oneIn(2), g.number()
	staged := !g.oneIn(4)
	for _, name := range g.names(1 + g.IntN(12)) {
		column := model.Column{Name: name, Cost: g.number(), Lower: g.bound(-1), Upper: g.bound(1), Integer: g.oneIn(3)}
		if staged {
			column.Stage = model.First + model.Stage(g.IntN(2))
		}
		if column.Stage == model.Second && g.oneIn(5) {
			column.Name = ""
		}
		g.p.Columns = append(g.p.Columns, column)
	}
	for _, name := range g.names(g.IntN(6)) {
		g.addRow(name)
	}
	g.addFactors(g.IntN(4))
	return g.p
}

func (g generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g generator) number() float64 {
	if g.oneIn(2) {
		return float64(g.IntN(5) - 2)
	}
	return g.NormFloat64() * math.Pow10(g.IntN(24)-10)
}

func (g generator) bound(side int) float64 {
	if g.oneIn(3) {
		return math.Inf(side)
	}
	return g.number()
}

func (g generator) names(count int) []string {
	names := strings.Split(awkwardNames, "|")
	g.Shuffle(len(names), func(a, b int) { names[a], names[b] = names[b], names[a] })
	return names[:count]
}

func (g generator) addRow(name string) {
	row := model.Row{Name: name, Sense: model.Sense(g.IntN(3)), RHS: g.number()}
	if g.oneIn(3) {
		row.Ranged, row.Range = true, g.number()
	}
	for _, j := range g.Perm(len(g.p.Columns)) {
		if value := g.number(); value != 0 && g.oneIn(2) {
			row.Terms = append(row.Terms, model.Term{Column: j, Coefficient: value})
		}
	}
	g.p.Rows = append(g.p.Rows, row)
}

func (g generator) targets() []model.Target {
	targets := []model.Target{{Field: model.Constant}}
	for j, stage := range g.p.Stages() {
		targets = append(targets, model.Target{Field: model.Cost, Column: j})
		if stage == model.Second {
			targets = append(targets,
				model.Target{Field: model.Lower, Column: j}, model.Target{Field: model.Upper, Column: j})
		}
	}
	for i := range g.p.Rows {
		targets = append(targets, model.Target{Field: model.RHS, Row: i}, model.Target{Field: model.Range, Row: i},
			model.Target{Field: model.Coefficient, Row: i, Column: g.IntN(len(g.p.Columns))})
	}
	g.Shuffle(len(targets), func(a, b int) { targets[a], targets[b] = targets[b], targets[a] })
	return targets
}

func (g generator) addFactors(count int) {
	g.p.Factors = make([]model.Factor, count)
	targets := g.targets()
	for f, name := range g.names(count) {
		own := targets[:min(len(targets), 1+g.IntN(5))]
		targets = targets[len(own):]
		factor, named := model.Factor{Name: name}, g.oneIn(2)
		outcomeNames := g.names(1 + g.IntN(3))
		for _, name := range outcomeNames {
			outcome := model.Outcome{Probability: 1 / float64(len(outcomeNames)), Changes: g.changes(own)}
			if named {
				outcome.Name = name
			}
			factor.Outcomes = append(factor.Outcomes, outcome)
		}
		g.p.Factors[f] = factor
	}
}

func (g generator) changes(targets []model.Target) (changes []model.Change) {
	for _, target := range targets {
		value := g.number()
		if side := map[model.Field]int{model.Lower: -1, model.Upper: 1}[target.Field]; side != 0 {
			value = g.bound(side)
		}
		if !g.oneIn(4) {
			changes = append(changes, model.Change{Target: target, Value: value})
		}
	}
	return changes
}
