package numbers

import (
	"slices"

	"github.com/sunder-opt/sunder/pkg/model"
)

// Core finds the numbers of a problem's core.
type Core struct {
	p     *model.Problem
	terms map[int]map[int]int // for each row asked about, where each column is among its terms
	owned map[int]bool        // rows whose terms have been copied
}

// In returns the numbers in p.
func In(p *model.Problem) *Core {
	return &Core{p, map[int]map[int]int{}, map[int]bool{}}
}

// Of returns the core's value of a target. An absent coefficient or range is 0.
func (c *Core) Of(t model.Target) float64 {
	if t.Field == model.Range && !c.p.Rows[t.Row].Ranged {
		return 0
	}
	if number := c.find(t); number != nil {
		return *number
	}
	return 0
}

// Set changes the problem in place, so its columns, rows and parameters must be the caller's own. A row's terms need
// not be.
func (c *Core) Set(t model.Target, value float64) {
	switch t.Field {
	case model.Range:
		c.p.Rows[t.Row].Ranged = true
	case model.Coefficient:
		row := &c.p.Rows[t.Row]
		if !c.owned[t.Row] {
			row.Terms, c.owned[t.Row] = slices.Clone(row.Terms), true
		}
		if c.find(t) == nil {
			c.terms[t.Row][t.Column] = len(row.Terms)
			row.Terms = append(row.Terms, model.Term{Column: t.Column})
		}
	default:
	}
	*c.find(t) = value
}

func (c *Core) find(t model.Target) *float64 {
	switch t.Field {
	case model.RHS:
		return &c.p.Rows[t.Row].RHS
	case model.Range:
		return &c.p.Rows[t.Row].Range
	case model.Coefficient:
		return c.coefficient(t.Row, t.Column)
	case model.Cost:
		return &c.p.Columns[t.Column].Cost
	case model.Lower:
		return &c.p.Columns[t.Column].Lower
	case model.Upper:
		return &c.p.Columns[t.Column].Upper
	case model.Parameter:
		return &c.p.Parameters[t.Row]
	default:
		return &c.p.Constant
	}
}

func (c *Core) coefficient(row, column int) *float64 {
	terms := c.p.Rows[row].Terms
	if c.terms[row] == nil {
		c.terms[row] = make(map[int]int, len(terms))
		for k, term := range terms {
			c.terms[row][term.Column] = k
		}
	}
	if k, present := c.terms[row][column]; present {
		return &terms[k].Coefficient
	}
	return nil
}
