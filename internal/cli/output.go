package cli

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/sunder-opt/sunder/pkg/model"
)

// output is where a command's result goes.
type output struct {
	json bool
	path string
}

func (o *output) bind(flags *pflag.FlagSet) {
	flags.BoolVar(&o.json, "json", false, "print the result as JSON")
	flags.Var(fileName(&o.path, "FILE"), "out", "also write the result as JSON to FILE")
}

// check runs before the work, so that no result is lost to a mistyped path.
func (o *output) check(inputs []string) error {
	if o.path == "" {
		return nil
	}
	return checkWritable(o.path, inputs)
}

// deliver writes the file and standard output, each even if the other fails.
func (o *output) deliver(stdout io.Writer, result any, readable string) error {
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(result); err != nil {
		return fmt.Errorf("encoding the result: %w", err)
	}
	var fileErr error
	if o.path != "" {
		fileErr = writeFile(o.path, func(w io.Writer) error {
			_, err := w.Write(encoded.Bytes())
			return err
		})
	}
	// With the file lost, only the JSON holds the whole result.
	if o.json || fileErr != nil {
		readable = encoded.String()
	}
	_, err := io.WriteString(stdout, readable)
	return cmp.Or(fileErr, err)
}

// checkWritable refuses a path that writeFile could not write, or that is one of the inputs.
func checkWritable(path string, inputs []string) error {
	if info, err := os.Stat(path); err == nil {
		if info.IsDir() {
			return &model.InputError{File: path, Message: "is a folder; name a file to write"}
		}
		if !info.Mode().IsRegular() {
			return nil
		}
		for _, input := range inputs {
			if read, err := os.Stat(input); err == nil && os.SameFile(info, read) {
				return &model.InputError{File: path, Message: "is an input of this command; write to another file"}
			}
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return unusable(path, "write", err)
	}
	draft, err := createDraft(followed(path))
	if err != nil {
		return unusable(path, "write", err)
	}
	draft.Close()
	return os.Remove(draft.Name())
}

// writeFile replaces a file in one step, so that a reader or a crash never sees half of it. A device or a pipe is
// written in place.
func writeFile(path string, write func(io.Writer) error) error {
	info, err := os.Stat(path)
	exists := err == nil
	if exists && !info.Mode().IsRegular() {
		stream, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return cmp.Or(write(stream), stream.Close())
	}
	path = followed(path)
	draft, err := createDraft(path)
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	defer os.Remove(draft.Name())
	if exists {
		_ = draft.Chmod(info.Mode().Perm()) // not every file system has modes
	}
	if err := cmp.Or(write(draft), draft.Sync(), draft.Close()); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return os.Rename(draft.Name(), path)
}

// followed resolves a symbolic link, so that writing replaces its target and not the link.
func followed(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// createDraft is os.CreateTemp beside path, but with the permissions of an ordinary new file.
func createDraft(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), ".sunder-"+rand.Text())
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// unusable blames a file system error on the path that the user gave.
func unusable(path, action string, err error) error {
	if failure, is := errors.AsType[*fs.PathError](err); is {
		err = failure.Err
	}
	return &model.InputError{File: path, Message: fmt.Sprintf("cannot %s: %v", action, err)}
}
