package cplexlp

import (
	"math"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

const (
	// longestName leaves room for a suffix within the 100 characters that COIN-OR reads.
	longestName = 90
	lineWidth   = 100
)

// Output returns the LP file of a deterministic problem that has a column. A ranged row becomes two, since readers
// share no syntax for it, and a constant becomes the cost of a last column fixed at 1, since some drop it silently.
func Output(p *model.Problem, path string) (output text.Output, warnings []string) {
	columns, rows := text.NewNamer(legalName), text.NewNamer(legalName)
	w := &writer{
		p: p, rowNamer: rows,
		columns: columns.All(len(p.Columns), func(j int) string { return p.Columns[j].Name }, "C"),
		rows:    rows.All(len(p.Rows), func(i int) string { return p.Rows[i].Name }, "R"),
	}
	if p.Constant != 0 {
		w.constant = columns.Fresh("constant")
	}
	return text.Output{Path: path, Write: w.write},
		slices.Concat(columns.Warnings("columns", "LP"), rows.Warnings("rows", "LP"))
}

func legalName(name string) string {
	name = text.Restrict(name, "!#$%&(),.?@{}~")
	name = name[:min(len(name), longestName)]
	lower := strings.ToLower(name)
	isKeyword := sectionOf(lower) != none ||
		slices.Contains([]string{"free", "inf", "infinity", "nan", "subject", "such", "lazy", "user"}, lower)
	likeExponent := len(lower) > 1 && lower[0] == 'e' && isDigit(lower[1])
	if isKeyword || likeExponent || isDigit(name[0]) || name[0] == '.' || name[0] == ',' {
		return "_" + name
	}
	return name
}

type writer struct {
	out           *text.Printer
	p             *model.Problem
	columns, rows []string
	constant      string // the name of the column that carries it
	rowNamer      *text.Namer
	width         int // of the current line
}

func (w *writer) write(out *text.Printer) {
	w.out = out
	out.Print(`\ `, text.Restrict(w.p.Name, " .-"), "\n")
	w.objective()
	out.Print("Subject To\n")
	for i := 0; i < len(w.p.Rows) && !out.Stopped(); i++ {
		w.row(i)
	}
	out.Print("Bounds\n")
	for j := 0; j < len(w.p.Columns) && !out.Stopped(); j++ {
		w.bounds(j)
	}
	if w.constant != "" {
		out.Print(" ", w.constant, " = 1\n")
	}
	heading := "Generals\n"
	for j, column := range w.p.Columns {
		if column.Integer {
			out.Print(heading, w.columns[j], "\n")
			heading = ""
		}
	}
	out.Print("End\n")
}

// objective lists the columns of cost 0 too, since the order of first mention is the order of the columns.
func (w *writer) objective() {
	if w.p.Maximize {
		w.out.Print("Maximize\n")
	} else {
		w.out.Print("Minimize\n")
	}
	w.label(w.rowNamer.Fresh("obj"))
	for j := 0; j < len(w.p.Columns) && !w.out.Stopped(); j++ {
		w.term(w.p.Columns[j].Cost, w.columns[j])
	}
	if w.constant != "" {
		w.term(w.p.Constant, w.constant)
	}
	w.out.Print("\n")
}

func (w *writer) label(name string) {
	w.out.Print(" ", name, ":")
	w.width = len(name)
}

func (w *writer) term(coefficient float64, name string) {
	operator, size := " + ", text.FormatNumber(math.Abs(coefficient))
	if coefficient < 0 {
		operator = " - "
	}
	length := len(operator) + len(size) + 1 + len(name)
	if w.width += length; w.width > lineWidth {
		w.out.Print("\n  ")
		w.width = length
	}
	w.out.Print(operator, size, " ", name)
}

func (w *writer) row(i int) {
	name, terms := w.rows[i], w.p.Rows[i].Terms
	switch lower, upper := w.p.Rows[i].Bounds(); {
	case lower == upper:
		w.constraint(name, terms, " = ", lower)
	case math.IsInf(lower, -1):
		w.constraint(name, terms, " <= ", upper)
	case math.IsInf(upper, 1):
		w.constraint(name, terms, " >= ", lower)
	default:
		w.constraint(name, terms, " >= ", lower)
		w.constraint(w.rowNamer.Fresh(name+"_upper"), terms, " <= ", upper)
	}
}

func (w *writer) constraint(name string, terms []model.Term, relation string, side float64) {
	w.label(name)
	if len(terms) == 0 {
		w.term(0, w.columns[0])
	}
	for _, term := range terms {
		w.term(term.Coefficient, w.columns[term.Column])
	}
	w.out.Print(relation, text.FormatNumber(side), "\n")
}

func (w *writer) bounds(j int) {
	name, lower, upper := w.columns[j], w.p.Columns[j].Lower, w.p.Columns[j].Upper
	switch noLower, noUpper := math.IsInf(lower, -1), math.IsInf(upper, 1); {
	case lower == 0 && noUpper:
	case lower == upper:
		w.out.Print(" ", name, " = ", text.FormatNumber(lower), "\n")
	case noLower && noUpper:
		w.out.Print(" ", name, " free\n")
	case noLower:
		w.out.Print(" -inf <= ", name, " <= ", text.FormatNumber(upper), "\n")
	case noUpper:
		w.out.Print(" ", name, " >= ", text.FormatNumber(lower), "\n")
	default:
		w.out.Print(" ", text.FormatNumber(lower), " <= ", name, " <= ", text.FormatNumber(upper), "\n")
	}
}
