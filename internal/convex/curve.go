package convex

import (
	"context"
	"math"

	"github.com/sunder-opt/sunder/internal/lp"
)

// Halfspace is the points v with Normal·v ≤ Offset. Its numbers are finite.
type Halfspace struct {
	Normal []float64
	Offset float64
}

// Set is a closed convex set. It never changes, and is safe for concurrent use.
type Set interface {
	// Separate measures how far v lies outside, in the units that tolerance.Curve and tolerance.Feasibility limit. An
	// excess of at most tolerance.Curve proves that v is that close, and needs no cut. Otherwise the cut contains the
	// whole set and not v. The point may be anywhere: huge, or outside a function's domain.
	Separate(ctx context.Context, v []float64) (cut Halfspace, excess float64, err error)
	// Outline returns a few halfspaces that contain the set, to begin its approximation within a box, which may be
	// unbounded.
	Outline(lower, upper []float64) []Halfspace
}

// Curve is the constraint that some columns, none of them twice, lie in a set.
type Curve struct {
	Index []int32
	Set   Set
	// Name says where the constraint comes from, for messages.
	Name string
}

// Separate is [Set.Separate] for a value of every column.
func (c *Curve) Separate(ctx context.Context, z []float64) (cut lp.Row, excess float64, err error) {
	half, excess, err := c.Set.Separate(ctx, c.gather(z))
	return c.row(half), excess, err
}

// Outline is [Set.Outline] for the bounds of every column.
func (c *Curve) Outline(lower, upper []float64) []lp.Row {
	var rows []lp.Row
	for _, half := range c.Set.Outline(c.gather(lower), c.gather(upper)) {
		rows = append(rows, c.row(half))
	}
	return rows
}

// Absorbs reports whether every point of its domain surely enters the set by moving far enough in a direction, and then stays.
func (c *Curve) Absorbs(direction []float64) bool {
	p, simple := c.Set.(*preimage)
	return simple && p.absorbs(c.gather(direction))
}

func (c *Curve) gather(z []float64) []float64 {
	v := make([]float64, len(c.Index))
	for k, j := range c.Index {
		v[k] = z[j]
	}
	return v
}

func (c *Curve) row(half Halfspace) lp.Row {
	row := lp.Row{Lower: math.Inf(-1), Upper: half.Offset}
	for k, a := range half.Normal {
		if a != 0 {
			row.Index, row.Value = append(row.Index, c.Index[k]), append(row.Value, a)
		}
	}
	return row
}
