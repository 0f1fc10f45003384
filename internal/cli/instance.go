package cli

import (
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sunder-opt/sunder/internal/format/smps"
	"github.com/sunder-opt/sunder/internal/generate"
	"github.com/sunder-opt/sunder/pkg/model"
)

// generatedStem names the files of every generated folder, so that a new instance replaces the last one and nothing
// that came from elsewhere.
const generatedStem = "generated"

// extension is a path's extension in lower case, not counting .gz.
func extension(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// namesFormat reports whether the path's extension is one that convert writes.
func namesFormat(path string) bool {
	return slices.Contains([]string{".mps", ".lp", ".smps", ".yaml"}, extension(path))
}

func writeInstanceFile(cmd *cobra.Command, problem *model.Problem, out string) error {
	if err := checkWritable(out, nil); err != nil {
		return err
	}
	return writeByExtension(cmd, problem, out)
}

// writeInstanceFolder writes into a draft first, so that a failure leaves the last instance whole.
func writeInstanceFolder(ctx context.Context, problem *model.Problem, folder string) error {
	if err := prepareFolder(folder); err != nil {
		return err
	}
	draft, err := os.MkdirTemp(folder, ".sunder-")
	if err != nil {
		return unusable(folder, "write", err)
	}
	defer os.RemoveAll(draft)
	if err := smps.WriteFolder(ctx, problem, draft); err != nil {
		return err
	}
	written, err := os.ReadDir(draft)
	for _, file := range written {
		final := filepath.Join(folder, generatedStem+filepath.Ext(file.Name()))
		err = cmp.Or(err, os.Rename(filepath.Join(draft, file.Name()), final))
	}
	return err
}

// prepareFolder makes the folder, or checks that an instance added to it would be its only problem.
func prepareFolder(folder string) error {
	if info, err := os.Stat(folder); err == nil && !info.IsDir() {
		return &model.InputError{File: folder, Message: "is a file; name a folder to write the SMPS files in"}
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return unusable(folder, "make the folder", err)
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return unusable(folder, "read", err)
	}
	for _, entry := range entries {
		name := entry.Name()
		ours := slices.Contains([]string{generatedStem + ".cor", generatedStem + ".tim", generatedStem + ".sto"}, name)
		isSMPS := slices.Contains([]string{".smps", ".cor", ".core", ".tim", ".time", ".sto", ".stoch"}, extension(name))
		if isSMPS && !ours {
			return &model.InputError{File: folder,
				Message: fmt.Sprintf("already holds another problem (%s); name a new folder", name)}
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
	if !strings.EqualFold(filepath.Ext(out), ".gz") {
		return writeFile(out, location.WriteUflLib)
	}
	return writeFile(out, func(w io.Writer) error {
		packed := gzip.NewWriter(w)
		return cmp.Or(location.WriteUflLib(packed), packed.Close())
	})
}

// isUflLib reports whether a file, gzipped or not, starts as a UflLib file does.
func isUflLib(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	const mark = "FILE:"
	var text io.Reader = io.NewSectionReader(file, 0, int64(len(mark)))
	if unpacked, err := gzip.NewReader(file); err == nil {
		text = unpacked
	}
	start := make([]byte, len(mark))
	_, err = io.ReadFull(text, start)
	return err == nil && string(start) == mark
}
