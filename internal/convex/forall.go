package convex

import (
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/model"
)

func liftForAll(f *model.Function, _ lp.Row, _ Space) (Lifting, error) {
	return Lifting{}, &model.InputError{File: f.File, Line: f.Line, Message: "for_all is not supported"}
}
