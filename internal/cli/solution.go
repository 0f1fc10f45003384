package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/pkg/model"
)

// storedResult is what a result file must hold to name a first stage. Pointers tell null and absent from 0.
type storedResult struct {
	Version    *int                `json:"version"`
	FirstStage map[string]*float64 `json:"first_stage"`
}

// readFirstStage reads the solution in a result that sunder solve wrote.
func readFirstStage(path string) (map[string]float64, error) {
	text, err := readFile(path)
	if err != nil {
		return nil, err
	}
	refuse := func(line int, format string, values ...any) (map[string]float64, error) {
		return nil, &model.InputError{File: path, Line: line, Message: fmt.Sprintf(format, values...)}
	}
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	lineAt := func(offset int64) int { return 1 + bytes.Count(text[:max(0, offset-1)], []byte("\n")) }
	var stored storedResult
	err = json.Unmarshal(text, &stored)
	if syntax, is := errors.AsType[*json.SyntaxError](err); is {
		return refuse(lineAt(syntax.Offset), "not JSON (%v); write a result with 'sunder solve --out'", syntax)
	}
	mismatch, mistyped := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case stored.Version == nil:
		return refuse(0, `not a result, since it has no "version"; write one with 'sunder solve --out'`)
	case *stored.Version != sunder.ResultVersion:
		return refuse(0, "the result has version %d, and this sunder reads version %d",
			*stored.Version, sunder.ResultVersion)
	case mistyped:
		return refuse(lineAt(mismatch.Offset), `"first_stage" must map names to numbers; found %s`, mismatch.Value)
	case err != nil:
		return refuse(0, "%v", err)
	case stored.FirstStage == nil:
		return refuse(0, `the result has no "first_stage": its solve found no solution`)
	}
	values := make(map[string]float64, len(stored.FirstStage))
	for _, name := range slices.Sorted(maps.Keys(stored.FirstStage)) {
		if stored.FirstStage[name] == nil {
			return refuse(0, `"first_stage" gives %q no number`, name)
		}
		values[name] = *stored.FirstStage[name]
	}
	return values, nil
}
