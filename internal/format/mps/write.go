package mps

import (
	"math"

	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Write prints p's core as a free MPS file. It leaves nothing to a convention on which readers differ, save the
// objective's constant and sense.
func Write(out *text.Printer, p *model.Problem, names *Names) {
	w := writer{out, p, names}
	// COIN-OR's reader guesses the layout of each card unless it is told.
	out.Print("NAME          ", names.Problem, " FREE\n")
	if p.Maximize {
		out.Print("OBJSENSE\n    MAX\n")
	}
	w.rows()
	w.columns()
	w.sides()
	out.Print("BOUNDS\n")
	for j := 0; j < len(p.Columns) && !out.Stopped(); j++ {
		w.bounds(j)
	}
	out.Print("ENDATA\n")
}

type writer struct {
	out   *text.Printer
	p     *model.Problem
	names *Names
}

func (w writer) rows() {
	w.out.Print("ROWS\n")
	Card(w.out, "N", w.names.Objective)
	codes := [...]string{model.Equal: "E", model.LessEqual: "L", model.GreaterEqual: "G"}
	for i, row := range w.p.Rows {
		Card(w.out, codes[row.Sense], w.names.Rows[i])
	}
}

type columnEntry struct {
	row   int
	value float64
}

// byColumn returns the matrix with column j in entries[starts[j]:starts[j+1]].
func byColumn(p *model.Problem) (entries []columnEntry, starts []int) {
	starts = make([]int, len(p.Columns)+2)
	for _, row := range p.Rows {
		for _, term := range row.Terms {
			starts[term.Column+2]++
		}
	}
	for j := 1; j < len(starts); j++ {
		starts[j] += starts[j-1]
	}
	entries = make([]columnEntry, starts[len(starts)-1])
	for i, row := range p.Rows {
		for _, term := range row.Terms {
			entries[starts[term.Column+1]] = columnEntry{i, term.Coefficient}
			starts[term.Column+1]++
		}
	}
	return entries, starts
}

func (w writer) columns() {
	w.out.Print("COLUMNS\n")
	entries, starts := byColumn(w.p)
	integer := false
	for j, column := range w.p.Columns {
		if w.out.Stopped() {
			return
		}
		if column.Integer != integer {
			integer = column.Integer
			w.marker(integer)
		}
		own := entries[starts[j]:starts[j+1]]
		if column.Cost != 0 || len(own) == 0 {
			Card(w.out, "", w.names.Columns[j], w.names.Objective, text.FormatNumber(column.Cost))
		}
		for _, entry := range own {
			Card(w.out, "", w.names.Columns[j], w.names.Rows[entry.row], text.FormatNumber(entry.value))
		}
	}
	if integer {
		w.marker(false)
	}
}

func (w writer) marker(integer bool) {
	kind := "'INTEND'"
	if integer {
		kind = "'INTORG'"
	}
	Card(w.out, "", "MARKER", "'MARKER'", "", kind)
}

func (w writer) sides() {
	w.out.Print("RHS\n")
	if w.p.Constant != 0 {
		Card(w.out, "", w.names.RHS, w.names.Objective, text.FormatNumber(-w.p.Constant))
	}
	for i, row := range w.p.Rows {
		if row.RHS != 0 {
			Card(w.out, "", w.names.RHS, w.names.Rows[i], text.FormatNumber(row.RHS))
		}
	}
	heading := "RANGES\n"
	for i, row := range w.p.Rows {
		if row.Ranged {
			w.out.Print(heading)
			Card(w.out, "", w.names.Ranges, w.names.Rows[i], text.FormatNumber(row.Range))
			heading = ""
		}
	}
}

func (w writer) bounds(j int) {
	column, set, name := w.p.Columns[j], w.names.Bounds, w.names.Columns[j]
	noLower, noUpper := math.IsInf(column.Lower, -1), math.IsInf(column.Upper, 1)
	switch {
	case column.Lower == column.Upper:
		Card(w.out, "FX", set, name, text.FormatNumber(column.Lower))
		return
	case noLower && noUpper:
		Card(w.out, "FR", set, name)
		return
	case noLower:
		Card(w.out, "MI", set, name)
	case column.Lower != 0 || column.Upper < 0:
		Card(w.out, "LO", set, name, text.FormatNumber(column.Lower))
	}
	if !noUpper {
		Card(w.out, "UP", set, name, text.FormatNumber(column.Upper))
	} else if column.Integer {
		Card(w.out, "PL", set, name)
	}
}
