// Package testproblem draws small random two-stage problems for property tests.
package testproblem

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/sunder-opt/sunder/pkg/model"
)

// Shape narrows the problems that are drawn.
type Shape struct {
	// Binary makes every integer column binary.
	Binary bool
	// Tame gives every column finite bounds, and the problem a feasible point.
	Tame bool
	// Columns is the most first-stage columns; 0 means 5.
	Columns int
}

type builder struct {
	*rand.Rand
	shape Shape
	p     *model.Problem
	// witness is a point around which the rows are laid, so that most problems are feasible.
	witness []float64
	first   int
}

// Draw returns the problem of a seed. Across seeds there are general integers, free and bounded recourse, ranges,
// incomplete recourse, every kind of random number, zero probabilities, maxima, and infeasible and unbounded problems.
func Draw(seed uint64, shape Shape) *model.Problem {
	b := &builder{Rand: rand.New(rand.NewPCG(seed, 0x5eed)), shape: shape}
	b.p = &model.Problem{Name: fmt.Sprint("random", seed), Constant: float64(b.IntN(3) * (b.IntN(41) - 20))}
	if shape.Columns == 0 {
		shape.Columns = 5
	}
	b.first = 1 + shape.Columns/2 + b.IntN(shape.Columns-shape.Columns/2)
	integerShare := []float64{0, 0.6, 1, 1}[b.IntN(4)]
	for j := range b.first {
		b.addFirstColumn(j, b.Float64() < integerShare)
	}
	for range 1 + b.IntN(6) {
		b.addSecondColumn()
	}
	for range b.IntN(3) {
		b.addRow(b.first)
	}
	firstRows, complete := len(b.p.Rows), shape.Tame || b.IntN(2) == 0
	for range 1 + b.IntN(5) {
		b.addRow(len(b.p.Columns))
	}
	b.addFactors(firstRows)
	if complete {
		b.addPenalties(firstRows)
	}
	if b.IntN(3) == 0 {
		b.maximize()
	}
	return b.p
}

// number is a multiple of a quarter between −size and size.
func (b *builder) number(size int) float64 { return float64(b.IntN(8*size+1)-4*size) / 4 }

func (b *builder) addFirstColumn(j int, integer bool) {
	c := model.Column{Name: fmt.Sprint("x", j), Cost: b.number(6), Upper: 1, Integer: integer, Stage: model.First}
	if !integer || !b.shape.Binary && b.IntN(2) == 0 {
		c.Lower = float64(-b.IntN(3))
		c.Upper = c.Lower + float64(1+b.IntN(5))
	}
	value := c.Lower + float64(b.IntN(int(c.Upper-c.Lower)+1))
	if !b.shape.Tame && (!integer || !b.shape.Binary) && b.IntN(5) == 0 {
		c.Upper = math.Inf(1)
		if !integer && b.IntN(2) == 0 {
			c.Lower = math.Inf(-1)
		}
	}
	b.p.Columns, b.witness = append(b.p.Columns, c), append(b.witness, value)
}

func (b *builder) addSecondColumn() {
	c := model.Column{Name: fmt.Sprint("y", len(b.p.Columns)), Cost: b.number(5) + 2, Stage: model.Second}
	c.Lower = float64(-b.IntN(2) * b.IntN(5))
	c.Upper = c.Lower + float64(1+b.IntN(8))
	value := c.Lower + (c.Upper-c.Lower)*float64(b.IntN(5))/4
	if kind := b.IntN(8); !b.shape.Tame && kind < 4 {
		c.Upper = math.Inf(1)
		if kind == 0 {
			c.Lower = math.Inf(-1)
		}
	}
	b.p.Columns, b.witness = append(b.p.Columns, c), append(b.witness, value)
}

// addRow adds a row over the first so many columns, which the witness satisfies.
func (b *builder) addRow(columns int) {
	row := model.Row{Name: fmt.Sprint("r", len(b.p.Rows))}
	for j := range columns {
		if a := b.number(4); a != 0 && b.IntN(5) < 3 {
			row.Terms = append(row.Terms, model.Term{Column: j, Coefficient: a})
			row.RHS += a * b.witness[j]
		}
	}
	room := math.Abs(b.number(3))
	switch kind := b.IntN(7); {
	case kind < 3:
		row.Sense, row.RHS = model.GreaterEqual, row.RHS-room
	case kind < 6:
		row.Sense, row.RHS = model.LessEqual, row.RHS+room
	}
	if b.IntN(6) == 0 {
		row.Ranged, row.Range = true, math.Copysign(room+float64(1+b.IntN(4)), b.number(1))
	}
	b.p.Rows = append(b.p.Rows, row)
}

func (b *builder) addFactors(firstRows int) {
	taken := map[model.Target]bool{}
	for f := range 1 + b.IntN(2) {
		var means []model.Change
		for range 1 + b.IntN(4) {
			if mean := b.drawTarget(firstRows); !taken[mean.Target] && !math.IsInf(mean.Value, 0) {
				taken[mean.Target], means = true, append(means, mean)
			}
		}
		factor, total := model.Factor{Name: fmt.Sprint("f", f)}, 0.0
		for k := range 1 + b.IntN(4) {
			outcome := model.Outcome{Name: fmt.Sprint("s", f, "_", k), Probability: float64(b.IntN(6) + max(0, 1-k))}
			for _, mean := range means {
				if b.IntN(5) > 0 {
					outcome.Changes = append(outcome.Changes, b.perturb(mean))
				}
			}
			total += outcome.Probability
			factor.Outcomes = append(factor.Outcomes, outcome)
		}
		for k := range factor.Outcomes {
			factor.Outcomes[k].Probability /= total
		}
		b.p.Factors = append(b.p.Factors, factor)
	}
}

// drawTarget picks a number of the second stage, or now and then a first-stage cost, with its value in the core.
func (b *builder) drawTarget(firstRows int) model.Change {
	i, j := firstRows+b.IntN(len(b.p.Rows)-firstRows), b.IntN(len(b.p.Columns))
	second := b.first + b.IntN(len(b.p.Columns)-b.first)
	change := func(field model.Field, row, column int, value float64) model.Change {
		return model.Change{Target: model.Target{Field: field, Row: row, Column: column}, Value: value}
	}
	switch b.IntN(9) {
	case 0, 1:
		value := 0.0
		for _, term := range b.p.Rows[i].Terms {
			if term.Column == j {
				value = term.Coefficient
			}
		}
		return change(model.Coefficient, i, j, value)
	case 2:
		return change(model.Cost, 0, j, b.p.Columns[j].Cost)
	case 3:
		return change(model.Upper, 0, second, b.p.Columns[second].Upper)
	case 4:
		return change(model.Lower, 0, second, b.p.Columns[second].Lower)
	default:
		return change(model.RHS, i, 0, b.p.Rows[i].RHS)
	}
}

func (b *builder) perturb(c model.Change) model.Change {
	switch c.Field {
	case model.Upper:
		c.Value += b.number(2)/4 + 0.25
	case model.Lower:
		c.Value -= b.number(2)/4 + 0.25
	default:
		c.Value += b.number(2)
	}
	return c
}

// addPenalties makes the recourse complete, by columns that bend each second-stage row at a price.
func (b *builder) addPenalties(firstRows int) {
	for i := firstRows; i < len(b.p.Rows); i++ {
		for _, sign := range []float64{1, -1} {
			b.p.Rows[i].Terms = append(b.p.Rows[i].Terms, model.Term{Column: len(b.p.Columns), Coefficient: sign})
			b.p.Columns = append(b.p.Columns, model.Column{
				Name: fmt.Sprint("bend", len(b.p.Columns)), Cost: float64(3 + b.IntN(12)), Upper: math.Inf(1),
				Stage: model.Second,
			})
		}
	}
}

func (b *builder) maximize() {
	b.p.Maximize = true
	for j := range b.p.Columns {
		b.p.Columns[j].Cost *= -1
	}
	for _, factor := range b.p.Factors {
		for _, outcome := range factor.Outcomes {
			for k, c := range outcome.Changes {
				if c.Field == model.Cost {
					outcome.Changes[k].Value *= -1
				}
			}
		}
	}
}
