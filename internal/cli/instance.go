package cli

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sunder-opt/sunder/internal/format/smps"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/internal/generate"
	"github.com/sunder-opt/sunder/pkg/model"
)

// generatedStem names the files of every generated folder, so that a new instance replaces the last one and nothing
// that came from elsewhere.
const generatedStem = "generated"

// namesFormat reports whether the path's extension is one that convert writes.
func namesFormat(path string) bool {
	_, extension, _ := splitName(path)
	return slices.Contains([]string{".mps", ".lp", ".smps", ".yaml", ".yml"}, extension)
}

func writeInstanceFile(cmd *cobra.Command, problem *model.Problem, out string) error {
	if err := checkProblemFile(out, nil); err != nil {
		return err
	}
	return writeByExtension(cmd, problem, out)
}

func writeInstanceFolder(ctx context.Context, problem *model.Problem, folder string) error {
	if err := prepareFolder(folder); err != nil {
		return err
	}
	// The only warnings are of names that SMPS cannot hold, and no generator makes those.
	files, _, err := smps.Outputs(problem, filepath.Join(folder, generatedStem), "")
	if err != nil {
		return err
	}
	return text.WriteFiles(ctx, files...)
}

// prepareFolder makes the folder, or checks that an instance added to it would be its only problem.
func prepareFolder(folder string) error {
	return claimFolder(folder, "name a folder to write the SMPS files in", func(name string) bool {
		stem, extension, packing := splitName(name)
		isSMPS := slices.Contains([]string{".smps", ".cor", ".core", ".tim", ".time", ".sto", ".stoch"}, extension)
		return isSMPS && stem+packing != generatedStem
	})
}

// claimFolder makes the folder, or checks that it holds no file of another problem. The remedy is for a folder that
// turns out to be a file.
func claimFolder(folder, remedy string, foreign func(name string) bool) error {
	if info, err := os.Stat(folder); err == nil && !info.IsDir() {
		return &model.InputError{File: folder, Message: "is a file; " + remedy}
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return unusable(folder, "make the folder", err)
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return unusable(folder, "read", err)
	}
	for _, entry := range entries {
		if foreign(entry.Name()) {
			return &model.InputError{File: folder,
				Message: fmt.Sprintf("already holds another problem (%s); name a new folder", entry.Name())}
		}
	}
	return nil
}

func writeUflLib(location *generate.Location, out string) error {
	if err := checkWritable(out, nil); err != nil {
		return err
	}
	if info, err := os.Stat(out); err == nil && info.Mode().IsRegular() && info.Size() > 0 && !isUflLib(out) {
		return &model.InputError{File: out, Message: "exists and is not a UflLib file; remove it or name another"}
	}
	var content strings.Builder
	if err := location.WriteUflLib(&content); err != nil {
		return err
	}
	return writeFile(out, content.String())
}

func isUflLib(path string) bool {
	content, err := readFile(path)
	return err == nil && bytes.HasPrefix(content, []byte("FILE:"))
}
