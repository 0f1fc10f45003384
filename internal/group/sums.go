package group

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

// Sums is an oracle whose blocks are sums of another's convex blocks, which they may share, as scenarios do their
// subproblems. It answers only points that ask about every block. Its cuts may share their slices.
type Sums struct {
	// Inner has that many Blocks. With none it may be nil.
	Inner  oracle.Oracle
	Blocks int
	// Members lists the inner blocks of each sum.
	Members [][]int32
}

// NoCuts returns the estimates that ask so many blocks for their values alone.
func NoCuts(blocks int) []float64 { return slices.Repeat([]float64{math.Inf(1)}, blocks) }

// WantsCuts reports whether a point asks for any optimality cut.
func WantsCuts(p *oracle.Point) bool {
	return p.T == nil || slices.ContainsFunc(p.T, func(t float64) bool { return !math.IsInf(t, 1) })
}

// Separate gives every sum a tight cut, unless none is wanted. A feasibility cut goes to the first sum that has its
// block.
func (s *Sums) Separate(ctx context.Context, points []oracle.Point) (answers []oracle.Answer, err error) {
	asked := slices.Clone(points)
	for i := range asked {
		if asked[i].T = nil; !WantsCuts(&points[i]) {
			asked[i].T = NoCuts(s.Blocks)
		}
	}
	if answers = make([]oracle.Answer, len(points)); s.Blocks > 0 {
		if answers, err = s.Inner.Separate(ctx, asked); err != nil {
			return nil, err
		}
	}
	for i := range answers {
		answers[i] = s.merge(&answers[i])
	}
	return answers, ctx.Err()
}

func (s *Sums) merge(inner *oracle.Answer) oracle.Answer {
	merged := oracle.Answer{Values: make([]oracle.Value, len(s.Members)), Cuts: make([]oracle.Cut, 0, len(s.Members))}
	tight, unsent := make([]*oracle.Cut, s.Blocks), map[int32][]oracle.Cut{}
	for k := range inner.Cuts {
		if c := &inner.Cuts[k]; c.Feasibility {
			unsent[int32(c.Block)] = append(unsent[int32(c.Block)], *c)
		} else if tight[c.Block] == nil {
			tight[c.Block] = c
		}
	}
	var sum Affine
	for block, members := range s.Members {
		value, complete := &merged.Values[block], true
		for _, m := range members {
			complete = complete && tight[m] != nil
			switch v := inner.Values[m]; {
			case math.IsInf(v.Cost, 1):
				for _, c := range unsent[m] {
					c.Block = block
					merged.Cuts = append(merged.Cuts, c)
				}
				delete(unsent, m)
				*value = v
			case !math.IsInf(value.Cost, 1):
				value.Cost, value.Bound = value.Cost+v.Cost, value.Bound || v.Bound
				if value.Source == "" {
					value.Source = v.Source
				}
			}
		}
		switch {
		case !complete:
		case len(members) == 1:
			c := *tight[members[0]]
			c.Block = block
			merged.Cuts = append(merged.Cuts, c)
		default:
			for _, m := range members {
				sum.Add(tight[m], 1)
			}
			merged.Cuts = append(merged.Cuts, sum.Take(block))
		}
	}
	return merged
}
