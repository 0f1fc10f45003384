package text

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/sunder-opt/sunder/pkg/model"
)

// Output is a file to be written. It is gzipped if its path ends in .gz.
type Output struct {
	Path  string
	Write func(*Printer)
}

// Printer writes text. After a failure, or the end of its context, it drops what it is given.
type Printer struct {
	ctx    context.Context
	buffer *bufio.Writer
	err    error
}

// Print writes its arguments with nothing between them.
func (p *Printer) Print(parts ...string) {
	for _, part := range parts {
		if p.err == nil {
			_, p.err = p.buffer.WriteString(part)
		}
	}
}

// Stopped tells a long loop that there is no use in going on.
func (p *Printer) Stopped() bool {
	if p.err == nil {
		p.err = p.ctx.Err()
	}
	return p.err != nil
}

// WriteFiles writes every output under a temporary name, and renames them only when all are complete.
func WriteFiles(ctx context.Context, outputs ...Output) error {
	var drafts []string
	defer func() {
		for _, draft := range drafts {
			_ = os.Remove(draft)
		}
	}()
	for _, output := range outputs {
		file, err := createBeside(output.Path)
		if err != nil {
			return err
		}
		drafts = append(drafts, file.Name())
		if err := errors.Join(output.printTo(ctx, file), file.Sync(), file.Close()); err != nil {
			return fmt.Errorf("writing %s: %w", output.Path, err)
		}
	}
	for k, output := range outputs {
		if err := os.Rename(drafts[k], output.Path); err != nil {
			return fmt.Errorf("writing %s: %w", output.Path, err)
		}
	}
	return nil
}

func createBeside(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, &model.InputError{File: path, Message: "cannot be written: it exists, and is not a regular file"}
	}
	// os.CreateTemp would make the file private, whatever the umask.
	draft := filepath.Join(filepath.Dir(path), ".sunder-"+rand.Text())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		return nil, &model.InputError{File: path, Message: "cannot be written: " + pathError.Err.Error()}
	}
	return file, err
}

func (o Output) printTo(ctx context.Context, file io.Writer) error {
	if !strings.EqualFold(filepath.Ext(o.Path), ".gz") {
		return printPlain(ctx, file, o.Write)
	}
	packed := gzip.NewWriter(file)
	return errors.Join(printPlain(ctx, packed, o.Write), packed.Close())
}

func printPlain(ctx context.Context, file io.Writer, write func(*Printer)) error {
	printer := &Printer{ctx: ctx, buffer: bufio.NewWriterSize(file, bufferSize)}
	if write(printer); printer.Stopped() {
		return printer.err
	}
	return printer.buffer.Flush()
}
