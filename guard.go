package sunder

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// guardedOracle holds a caller's oracle to the seam's contract, as far as one answer can show a breach.
type guardedOracle struct {
	inner  oracle.Oracle
	blocks int
}

func (g *guardedOracle) Separate(ctx context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	answers, err := g.inner.Separate(ctx, points)
	if err != nil {
		return nil, err
	}
	if len(answers) != len(points) {
		return nil, fmt.Errorf("the oracle gave %d answers to %d points", len(answers), len(points))
	}
	for i := range points {
		if err := g.check(&points[i], &answers[i]); err != nil {
			return nil, fmt.Errorf("the oracle's answer is unusable: %w", err)
		}
	}
	return answers, nil
}

func (g *guardedOracle) check(point *oracle.Point, answer *oracle.Answer) error {
	if len(answer.Values) != g.blocks {
		return fmt.Errorf("it has %d values for %d blocks", len(answer.Values), g.blocks)
	}
	hasCut, previous := make([]bool, g.blocks), 0
	for i := range answer.Cuts {
		c := &answer.Cuts[i]
		if c.Block < previous || c.Block >= g.blocks {
			return fmt.Errorf("a cut's block is %d; blocks must ascend from 0 to %d", c.Block, g.blocks-1)
		}
		if err := checkCut(c, point, answer.Values[c.Block]); err != nil {
			return fmt.Errorf("a cut of block %d %w", c.Block, err)
		}
		hasCut[c.Block], previous = true, c.Block
	}
	for block, v := range answer.Values {
		owed := !math.IsInf(v.Cost, -1) && (point.T == nil || math.IsInf(v.Cost, 1) || v.Bound ||
			v.Cost-point.T[block] > tolerance.Feasibility*max(1, math.Abs(v.Cost)))
		switch {
		case math.IsNaN(v.Cost):
			return fmt.Errorf("block %d costs NaN", block)
		case owed && !hasCut[block]:
			return fmt.Errorf("block %d costs %g, more than its estimate, and gave no cut", block, v.Cost)
		}
	}
	return nil
}

func checkCut(c *oracle.Cut, point *oracle.Point, value oracle.Value) error {
	if len(c.Index) != len(c.Slope) {
		return fmt.Errorf("has %d indices and %d slopes", len(c.Index), len(c.Slope))
	}
	size := max(1, math.Abs(c.Constant))
	for k, j := range c.Index {
		if j < 0 || int(j) >= len(point.X) || k > 0 && j <= c.Index[k-1] {
			return fmt.Errorf("has the index %d; indices must ascend from 0 to %d", j, len(point.X)-1)
		}
		size = max(size, math.Abs(c.Slope[k]*point.X[j]))
	}
	height, ceiling := c.At(point.X), value.Cost
	if c.Feasibility && !math.IsInf(value.Cost, 1) {
		ceiling = 0
	}
	switch {
	case math.IsNaN(height) || math.IsInf(height, 0):
		return errors.New("has a number that is not finite")
	case !point.Ray && !value.Bound && height > ceiling+tolerance.Feasibility*size:
		return fmt.Errorf("is invalid: it reaches %g at the point, where at most %g is true", height, ceiling)
	}
	return nil
}
