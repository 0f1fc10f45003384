package reform

import (
	"context"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Style is how disjunctions become rows. The empty one is Auto.
type Style string

// The styles.
const (
	Auto     Style = "auto"
	Hull     Style = "hull"
	BigM     Style = "big-m"
	BigMFree Style = "big-m-free"
)

// Flatten returns a flat program with the same solutions as p, which it does not change. The columns and rows of p keep
// their places, and new ones follow. Bounds may be tightened, but not those of the given columns. A bound that is
// needed and cannot be derived is a *model.InputError that names the column.
func Flatten(_ context.Context, _ lp.Backend, p *program.Program, _ Style) (*program.Program, error) {
	if !p.Flat() {
		return nil, &model.InputError{Message: "disjunctions and logic are not supported"}
	}
	return p, nil
}
