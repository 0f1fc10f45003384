package smps

import (
	"context"
	"slices"

	"github.com/sunder-opt/sunder/internal/format/mps"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Read reads the three files of a problem.
func Read(ctx context.Context, coreFile, timeFile, stochFile text.File) (*model.Problem, error) {
	core, err := mps.ReadCore(ctx, coreFile)
	if err != nil {
		return nil, err
	}
	periods, err := readTime(ctx, timeFile, core)
	if err != nil {
		return nil, err
	}
	p := core.Problem
	for j, period := range periods.ofColumn {
		p.Columns[j].Stage = model.First + model.Stage(period)
	}
	p.Warnings = slices.Concat(p.Warnings, periods.warnings)
	if err := readStoch(ctx, stochFile, core, periods); err != nil {
		return nil, err
	}
	mps.Settle(p)
	return p, nil
}
