package subproblem

import (
	"context"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/reform"
	"github.com/sunder-opt/sunder/pkg/model"
)

// confined returns a scenario's program with the first-stage constraints that can raise its convex envelope: the rows
// on linking columns alone, or all of them where there are disjunctions, which cut holes that the envelope would
// otherwise reach into.
func (b *block) confined(ctx context.Context, p *program.Program) (*program.Program, error) {
	if b.domain == nil {
		template := *b.shard.Template
		template.Core.Functions = slices.DeleteFunc(slices.Clone(template.Core.Functions), func(f model.Function) bool {
			return f.Row == model.Objective
		})
		first, err := template.FirstStage()
		if err != nil {
			return nil, err
		}
		if b.domain, err = reform.Flatten(ctx, b.backend, first, reform.BigM); err != nil {
			return nil, err
		}
		b.domain.Given, b.holed = p.Given, !first.Flat()
	}
	p = p.Clone()
	if b.holed {
		p.Attach(b.domain)
		return p, nil
	}
	for _, row := range b.domain.Rows {
		if b.onLinks(row) {
			p.Rows = append(p.Rows, row)
		}
	}
	return p, nil
}

func (b *block) onLinks(row lp.Row) bool {
	return !slices.ContainsFunc(row.Index, func(j int32) bool {
		_, linking := slices.BinarySearch(b.linking, j)
		return !linking
	})
}
