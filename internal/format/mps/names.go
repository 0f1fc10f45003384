package mps

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Names are the names under which a problem is written.
type Names struct {
	Problem       string
	Columns, Rows []string
	// The objective row and the sets have names that no column or row has.
	Objective, RHS, Ranges, Bounds string
	Warnings                       []string
}

// NewNames keeps each of p's names that a free MPS file can hold.
func NewNames(p *model.Problem) *Names {
	columns, rows := text.NewNamer(LegalName), text.NewNamer(LegalName)
	unused := func(stem string) string {
		name := stem
		for k := 1; columns.Taken(name) || rows.Taken(name); k++ {
			name = stem + strconv.Itoa(k)
		}
		return name
	}
	n := &Names{
		Problem: LegalName(p.Name),
		Columns: columns.All(len(p.Columns), func(j int) string { return p.Columns[j].Name }, "C"),
		Rows:    rows.All(len(p.Rows), func(i int) string { return p.Rows[i].Name }, "R"),
	}
	n.Objective, n.RHS, n.Ranges, n.Bounds = unused("OBJ"), unused("RHS"), unused("RNG"), unused("BND")
	n.Warnings = slices.Concat(columns.Warnings("columns", "MPS"), rows.Warnings("rows", "MPS"))
	return n
}

// LegalName returns a name without blanks that is not taken for a comment or a marker.
func LegalName(name string) string {
	name = strings.Map(func(c rune) rune {
		if unicode.IsSpace(c) || !unicode.IsPrint(c) {
			return '_'
		}
		return c
	}, name)
	if name == "" || strings.ContainsAny(name[:1], `$*'"`) {
		return "_" + name
	}
	return name
}

// Card writes a data card: a code such as "UP", and fields. They fall in the fixed format's columns where they fit.
func Card(out *text.Printer, code string, fields ...string) {
	const blanks = "               "
	out.Print(" ", code, blanks[:3-len(code)])
	widths := [...]int{10, 10, 15, 10}
	for k, field := range fields[:len(fields)-1] {
		out.Print(field, blanks[:max(2, widths[k]-len(field))])
	}
	out.Print(fields[len(fields)-1], "\n")
}
