package model

import "strconv"

// NoColumn stands where a column may be left out.
const NoColumn = -1

// Disjunction chooses exactly one of its alternatives. It belongs to the second stage if its indicators do, or if any
// of its rows does; with first-stage indicators, its rows must be of the first stage.
type Disjunction struct {
	Name         string
	Alternatives []Alternative
}

// Alternative is one term of a disjunction.
type Alternative struct {
	// Indicator is a binary column that is 1 when the alternative is chosen, or [NoColumn].
	Indicator int
	// Rows lists the problem's rows that need hold only when it is chosen. A row is in at most one alternative.
	Rows []int
}

// Connective joins propositions.
type Connective uint8

// The connectives, each with the operands of a [Proposition] that it takes.
const (
	Atom    Connective = iota // none: the Column is 1
	Not                       // one
	And                       // any number
	Or                        // any number
	Xor                       // any number, of which an odd number hold
	Implies                   // a premise and a conclusion
	Iff                       // two
)

// Proposition is a statement about binary columns.
type Proposition struct {
	Connective Connective
	Column     int
	Operands   []Proposition
}

// Walk calls visit for the column of each atom in p.
func (p *Proposition) Walk(visit func(column int)) {
	if p.Connective == Atom {
		visit(p.Column)
	}
	for k := range p.Operands {
		p.Operands[k].Walk(visit)
	}
}

// Semicontinuous keeps a column out of the open interval from small to lower. With its own bounds at 0 and some upper
// one, that leaves it [0, small] ∪ [lower, upper]. The two rows that this appends have small and lower as their
// right-hand sides, for scenarios to change.
func (p *Problem) Semicontinuous(column int, small, lower float64) {
	p.choose(column, []Row{{Sense: LessEqual, RHS: small}, {Sense: GreaterEqual, RHS: lower}})
}

// Discrete makes a column take one of the values, within its own bounds. It appends a row for each value, with that
// value as its right-hand side.
func (p *Problem) Discrete(column int, values ...float64) {
	rows := make([]Row, len(values))
	for k, value := range values {
		rows[k] = Row{Sense: Equal, RHS: value}
	}
	p.choose(column, rows)
}

func (p *Problem) choose(column int, rows []Row) {
	d := Disjunction{Name: p.Columns[column].Name}
	for k, row := range rows {
		row.Name, row.Terms = d.Name+".domain."+strconv.Itoa(k+1), []Term{{Column: column, Coefficient: 1}}
		d.Alternatives = append(d.Alternatives, Alternative{Indicator: NoColumn, Rows: []int{len(p.Rows)}})
		p.Rows = append(p.Rows, row)
	}
	p.Disjunctions = append(p.Disjunctions, d)
}
