package format

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/extensive"
	"github.com/sunder-opt/sunder/internal/format/cplexlp"
	"github.com/sunder-opt/sunder/internal/format/modelfile"
	"github.com/sunder-opt/sunder/internal/format/mps"
	"github.com/sunder-opt/sunder/internal/format/smps"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Write writes a problem in the format that the path's extension names: the extensive form (.mps, .lp), SMPS (.smps,
// a list with its three files beside it) or a model file (.yaml). A further .gz packs it. On failure no file is left.
func Write(ctx context.Context, p *model.Problem, path string) (warnings []string, err error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if len(p.Columns) == 0 {
		return nil, refuse(path, "a problem with no columns cannot be written")
	}
	outputs, warnings, err := outputsFor(ctx, p, path)
	if err != nil {
		return nil, err
	}
	if err := text.WriteFiles(ctx, outputs...); err != nil {
		return nil, err
	}
	return warnings, nil
}

func outputsFor(ctx context.Context, p *model.Problem, path string) ([]text.Output, []string, error) {
	kind := kindByName(path)
	if part := beyondMatrices(p); part != "" && (kind == mpsFile || kind == lpFile || kind == listFile) {
		return nil, nil, refuse(path, "the problem has %s, which this format cannot hold; write a model file (.yaml)", part)
	}
	switch {
	case kind == mpsFile, kind == lpFile:
		form, err := extensive.Build(ctx, p)
		if err != nil {
			return nil, nil, err
		}
		output, warnings := deterministicOutput(form, kind, path)
		return []text.Output{output}, warnings, nil
	case kind == listFile:
		return listOutputs(p, path)
	case kind == modelFile && !strings.EqualFold(filepath.Ext(withoutGzip(path)), ".json"):
		output, warnings, err := modelfile.Output(p, path)
		return []text.Output{output}, warnings, err
	default:
		return nil, nil, refuse(path, "the name must end in .mps, .lp, .smps or .yaml, with or without .gz")
	}
}

// beyondMatrices names a part of a problem that only a model file can state, or returns "".
func beyondMatrices(p *model.Problem) string {
	switch {
	case p.Uncertainty != nil:
		return "an uncertainty set"
	case len(p.Disjunctions) > 0:
		return "disjunctions, or variables that are semicontinuous or have a list of values"
	case len(p.Logic) > 0:
		return "logic"
	case slices.ContainsFunc(p.Functions, func(f model.Function) bool { return f.ForAll != nil }):
		return "for_all constraints"
	case len(p.Functions)+len(p.Parameters) > 0:
		return "nonlinear terms"
	case !p.Risk.Neutral():
		return "a risk of the kind " + text.Quote(string(p.Risk.Kind))
	}
	return ""
}

func deterministicOutput(form *model.Problem, kind kind, path string) (text.Output, []string) {
	if kind == lpFile {
		return cplexlp.Output(form, path)
	}
	names := mps.NewNames(form)
	return text.Output{Path: path, Write: func(out *text.Printer) { mps.Write(out, form, names) }}, names.Warnings
}

// listOutputs puts the list last, so that it never names a file that is not yet there.
func listOutputs(p *model.Problem, path string) ([]text.Output, []string, error) {
	plain := withoutGzip(path)
	files, warnings, err := smps.Outputs(p, strings.TrimSuffix(plain, filepath.Ext(plain)), path[len(plain):])
	list := text.Output{Path: path, Write: func(out *text.Printer) {
		for _, file := range files {
			out.Print(filepath.Base(file.Path), "\n")
		}
	}}
	return append(files, list), warnings, err
}
