package program

import (
	"slices"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Program is min Cost·z + Constant over its constraints. Its Integer is as long as its Cost.
type Program struct {
	lp.Problem
	Constant float64
	Names    []string
	// Given counts the leading columns that are decided elsewhere: in a scenario's program, the first stage. They cost
	// nothing, and whoever solves the program fixes them or narrows them within their bounds.
	Given        int
	Curves       []convex.Curve
	Disjunctions []Disjunction
	// Logic and Effects use the program's numbers for rows and columns.
	Logic   []model.Proposition
	Effects []model.Effect
}

// Disjunction chooses exactly one of its terms. That their indicators sum to 1 is not among the program's rows.
type Disjunction struct {
	Name  string
	Terms []Term
}

// Term is the constraints that hold when its indicator, a binary column, is 1.
type Term struct {
	Indicator int32
	Rows      []lp.Row
	Curves    []convex.Curve
	// Private lists the columns that stand for the term's nonlinear parts. They cost nothing, and occur nowhere else.
	Private []int32
}

// Flat reports whether the program has neither disjunctions nor logic.
func (p *Program) Flat() bool { return len(p.Disjunctions)+len(p.Logic) == 0 }

// AddColumn appends a continuous column that costs nothing, and returns its number.
func (p *Program) AddColumn(name string, lower, upper float64) int32 {
	p.Names, p.Cost, p.Integer = append(p.Names, name), append(p.Cost, 0), append(p.Integer, false)
	p.Lower, p.Upper = append(p.Lower, lower), append(p.Upper, upper)
	return int32(len(p.Cost) - 1)
}

// Clone returns a copy whose lists can be changed. What is inside each row, curve and disjunction stays shared.
func (p *Program) Clone() *Program {
	c := *p
	c.Cost, c.Lower, c.Upper = slices.Clone(p.Cost), slices.Clone(p.Lower), slices.Clone(p.Upper)
	c.Integer, c.Names, c.Rows = slices.Clone(p.Integer), slices.Clip(p.Names), slices.Clone(p.Rows)
	c.Curves, c.Disjunctions, c.Logic = slices.Clone(p.Curves), slices.Clone(p.Disjunctions), slices.Clone(p.Logic)
	return &c
}

// Attach appends a flat program whose given columns are p's first ones. It returns the place of each of its columns,
// and leaves their costs at 0 for the caller to weigh.
func (p *Program) Attach(part *Program) []int32 {
	place := make([]int32, len(part.Cost))
	for j := range place {
		if place[j] = int32(j); j >= part.Given {
			place[j] = p.AddColumn(part.Names[j], part.Lower[j], part.Upper[j])
			p.Integer[place[j]] = part.Integer[j]
		}
	}
	for _, row := range part.Rows {
		row.Index = Renumber(row.Index, place)
		p.Rows = append(p.Rows, row)
	}
	for _, curve := range part.Curves {
		curve.Index = Renumber(curve.Index, place)
		p.Curves = append(p.Curves, curve)
	}
	return place
}

// Renumber returns the place of each listed column.
func Renumber(index, place []int32) []int32 {
	moved := make([]int32, len(index))
	for k, j := range index {
		moved[k] = place[j]
	}
	return moved
}

// Linking returns the given columns that some constraint mentions.
func (p *Program) Linking() []int32 {
	used := make([]bool, len(p.Cost))
	mark := func(rows []lp.Row, curves []convex.Curve) {
		for i := range rows {
			for _, j := range rows[i].Index {
				used[j] = true
			}
		}
		for i := range curves {
			for _, j := range curves[i].Index {
				used[j] = true
			}
		}
	}
	mark(p.Rows, p.Curves)
	for _, d := range p.Disjunctions {
		for _, term := range d.Terms {
			mark(term.Rows, term.Curves)
		}
	}
	for k := range p.Logic {
		p.Logic[k].Walk(func(column int) { used[column] = true })
	}
	for _, effect := range p.Effects {
		if effect.Column != model.NoColumn {
			used[effect.Column] = true
		}
	}
	var linking []int32
	for j := range p.Given {
		if used[j] {
			linking = append(linking, int32(j))
		}
	}
	return linking
}
