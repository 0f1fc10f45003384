package reform

import (
	"slices"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
)

// component is a part of a program that shares only given and fixed columns with the rest. Those are its given ones.
type component struct {
	*program.Program
	// columns has the whole program's number for each of its own.
	columns []int32
}

// components takes a settled draft apart. It returns the parts that have a choice to make, and the program without their
// constraints.
func (d *draft) components() (rest *program.Program, parts []*component) {
	leader := d.connect()
	members := map[int32]*program.Program{}
	var order []int32
	for j := d.Given; j < len(d.Cost); j++ {
		if root := leader([]int32{int32(j)}); root >= 0 && d.Integer[j] && members[root] == nil {
			members[root], order = &program.Program{}, append(order, root)
		}
	}
	rest = d.Clone()
	rest.Rows, rest.Curves, rest.Disjunctions = nil, nil, nil
	owner := func(index []int32) *program.Program {
		if member := members[leader(index)]; member != nil {
			return member
		}
		return rest
	}
	for _, row := range d.Rows {
		p := owner(row.Index)
		p.Rows = append(p.Rows, row)
	}
	for _, curve := range d.Curves {
		p := owner(curve.Index)
		p.Curves = append(p.Curves, curve)
	}
	for _, disjunction := range d.Disjunctions {
		p := owner(mentioned(disjunction))
		p.Disjunctions = append(p.Disjunctions, disjunction)
	}
	for _, root := range order {
		if len(members[root].Rows)+len(members[root].Curves) > 0 { // an integer column alone is its own hull
			parts = append(parts, d.extract(members[root]))
		}
	}
	return rest, parts
}

// outside reports whether a column is decided, and so connects nothing.
func (d *draft) outside(j int32) bool { return int(j) < d.Given || d.Lower[j] == d.Upper[j] }

// connect returns a function that names the component of some columns that occur together, or -1 if they are in none.
func (d *draft) connect() (leader func(index []int32) int32) {
	parent := make([]int32, len(d.Cost))
	for j := range parent {
		parent[j] = int32(j)
	}
	leader = func(index []int32) int32 {
		root := int32(-1)
		for _, j := range index {
			if d.outside(j) {
				continue
			}
			for parent[j] != j {
				parent[j], j = parent[parent[j]], parent[j]
			}
			if root < 0 {
				root = j
			}
			parent[j] = root
		}
		return root
	}
	for index := range indices(d.Rows, d.Curves) {
		leader(index)
	}
	for _, disjunction := range d.Disjunctions {
		leader(mentioned(disjunction))
	}
	return leader
}

func mentioned(d program.Disjunction) []int32 {
	var columns []int32
	for _, t := range d.Terms {
		columns = append(append(columns, t.Indicator), t.Private...)
		for index := range indices(t.Rows, t.Curves) {
			columns = append(columns, index...)
		}
	}
	return columns
}

// extract gives some of the draft's constraints a numbering of their own.
func (d *draft) extract(constraints *program.Program) *component {
	all := slices.Concat(slices.Collect(indices(constraints.Rows, constraints.Curves))...)
	for _, disjunction := range constraints.Disjunctions {
		all = append(all, mentioned(disjunction)...)
	}
	slices.Sort(all)
	all = slices.Compact(all)
	c, local := &component{Program: &program.Program{}}, numbering{}
	for _, outside := range [...]bool{true, false} {
		for _, j := range all {
			if d.outside(j) == outside {
				k := c.AddColumn(d.Names[j], d.Lower[j], d.Upper[j])
				local[j], c.columns, c.Cost[k], c.Integer[k] = k, append(c.columns, j), d.Cost[j], d.Integer[j]
			}
		}
		if outside {
			c.Given = len(c.columns)
		}
	}
	c.Rows, c.Curves = local.constraints(constraints.Rows, constraints.Curves)
	for _, disjunction := range constraints.Disjunctions {
		disjunction.Terms = slices.Clone(disjunction.Terms)
		for k := range disjunction.Terms {
			t := &disjunction.Terms[k]
			t.Indicator, t.Private = local[t.Indicator], local.of(t.Private)
			t.Rows, t.Curves = local.constraints(t.Rows, t.Curves)
		}
		c.Disjunctions = append(c.Disjunctions, disjunction)
	}
	return c
}

// numbering gives a few of a program's columns new numbers.
type numbering map[int32]int32

func (n numbering) of(index []int32) []int32 {
	moved := make([]int32, len(index))
	for k, j := range index {
		moved[k] = n[j]
	}
	return moved
}

func (n numbering) constraints(rows []lp.Row, curves []convex.Curve) ([]lp.Row, []convex.Curve) {
	rows, curves = slices.Clone(rows), slices.Clone(curves)
	for i := range rows {
		rows[i].Index = n.of(rows[i].Index)
	}
	for k := range curves {
		curves[k].Index = n.of(curves[k].Index)
	}
	return rows, curves
}
