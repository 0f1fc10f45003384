package reform

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/model"
)

// mostClauses is the size of a conjunctive normal form beyond which columns stand in for parts of a statement.
const mostClauses = 32

// formula is a proposition with only atoms, conjunctions and exclusive ors of two, each of which may be negated.
type formula struct {
	connective model.Connective
	negated    bool
	column     int32
	operands   []formula
	// size and negatedSize bound the clauses of the formula and of its negation.
	size, negatedSize float64
}

// clause is atoms, of which at least one holds.
type clause []formula

func atom(column int32) formula { return formula{column: column, size: 1, negatedSize: 1} }

func (f formula) not() formula {
	f.negated, f.size, f.negatedSize = !f.negated, f.negatedSize, f.size
	return f
}

func and(operands ...formula) formula {
	f := formula{connective: model.And, operands: operands, negatedSize: 1}
	for _, operand := range operands {
		f.size, f.negatedSize = f.size+operand.size, f.negatedSize*max(1, operand.negatedSize)
	}
	f.size = max(1, f.size)
	return f
}

func or(operands ...formula) formula { return and(negations(operands)...).not() }

func xor(a, b formula) formula {
	return formula{
		connective: model.Xor, operands: []formula{a, b},
		size: a.size*b.size + a.negatedSize*b.negatedSize, negatedSize: a.size*b.negatedSize + a.negatedSize*b.size,
	}
}

func negations(formulas []formula) []formula {
	negated := make([]formula, len(formulas))
	for k, f := range formulas {
		negated[k] = f.not()
	}
	return negated
}

func formulaOf(p *model.Proposition) formula {
	operands := make([]formula, len(p.Operands))
	for k := range operands {
		operands[k] = formulaOf(&p.Operands[k])
	}
	switch p.Connective {
	case model.Not:
		return operands[0].not()
	case model.And:
		return and(operands...)
	case model.Or:
		return or(operands...)
	case model.Implies:
		return or(operands[0].not(), operands[1])
	case model.Iff:
		return xor(operands[0], operands[1]).not()
	case model.Xor:
		if len(operands) == 0 {
			return or()
		}
		odd := operands[0]
		for _, operand := range operands[1:] {
			odd = xor(odd, operand)
		}
		return odd
	default:
		return atom(int32(p.Column))
	}
}

// require appends rows that binary columns meet exactly when the formula holds.
func require(p *program.Program, f formula) {
	if f.connective == model.And && !f.negated {
		for _, operand := range f.operands {
			require(p, operand)
		}
		return
	}
	if f.size > mostClauses {
		f = shallow(p, f)
	}
	for _, c := range f.clauses() {
		row := lp.Row{Lower: 1, Upper: math.Inf(1)}
		for _, literal := range c {
			if literal.negated {
				row.Lower--
				addTerm(&row, literal.column, -1)
			} else {
				addTerm(&row, literal.column, 1)
			}
		}
		p.Rows = append(p.Rows, row)
	}
}

// shallow returns the formula with an atom for each operand, after Tseitin. A new column is 0 or 1 whenever the columns
// under it are, so it need not be marked integer.
func shallow(p *program.Program, f formula) formula {
	f.operands = slices.Clone(f.operands)
	for k, operand := range f.operands {
		if operand.connective == model.Atom {
			continue
		}
		definition := shallow(p, operand)
		f.operands[k] = atom(p.AddColumn("logic", 0, 1))
		for _, c := range xor(f.operands[k], definition).not().clauses() {
			require(p, or(c...))
		}
	}
	return f
}

// clauses returns the conjunctive normal form.
func (f formula) clauses() []clause {
	switch {
	case f.connective == model.Atom:
		return []clause{{f}}
	case f.connective == model.Xor:
		a, b := f.operands[0], f.operands[1]
		if f.negated {
			b = b.not()
		}
		return append(or(a, b).clauses(), and(a, b).not().clauses()...)
	case !f.negated:
		var all []clause
		for _, operand := range f.operands {
			all = append(all, operand.clauses()...)
		}
		return all
	}
	product := []clause{nil}
	for _, operand := range f.operands {
		var longer []clause
		for _, right := range operand.not().clauses() {
			for _, left := range product {
				if c, always := left.or(right); !always {
					longer = append(longer, c)
				}
			}
		}
		product = longer
	}
	return product
}

// or joins two clauses, and reports whether the result always holds.
func (c clause) or(other clause) (joined clause, always bool) {
	joined = slices.Clone(c)
	for _, literal := range other {
		k := slices.IndexFunc(c, func(f formula) bool { return f.column == literal.column })
		if k < 0 {
			joined = append(joined, literal)
		} else if c[k].negated != literal.negated {
			return nil, true
		}
	}
	return joined, false
}
