package text

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/charmap"

	"github.com/sunder-opt/sunder/pkg/model"
)

const (
	defaultMaxBytes = 8 << 30
	// defaultMaxLine is generous because some writers put a whole objective on one line.
	defaultMaxLine = 256 << 20
)

// File is a text file that can be read any number of times.
type File struct {
	FS   fs.FS
	Path string
	// MaxBytes bounds the unpacked size, and MaxLine the length of a line. Zero means 8 GiB and 256 MiB.
	MaxBytes int64
	MaxLine  int
}

// Lines steps through the lines of a file, and makes errors and warnings that point at them.
type Lines struct {
	Path     string
	Number   int    // of the current line, from 1
	Text     string // the current line, without its end
	Warnings []string

	scanner *bufio.Scanner
	failure error
	warned  map[string]bool
}

// Scan hands a file's lines to parse. A failure to read outranks what parse returns, which saw only an early end.
func (f File) Scan(ctx context.Context, parse func(*Lines) error) error {
	lines := &Lines{Path: f.Path, warned: map[string]bool{}}
	stored, err := f.FS.Open(f.Path)
	if err != nil {
		return lines.explain(ctx, err)
	}
	defer func() { _ = stored.Close() }()
	content, err := decode(ctx, stored, cmp.Or(f.MaxBytes, defaultMaxBytes))
	if err != nil {
		return lines.explain(ctx, err)
	}
	longest := cmp.Or(f.MaxLine, defaultMaxLine)
	lines.scanner = bufio.NewScanner(content)
	lines.scanner.Buffer(make([]byte, min(bufferSize, longest)), longest)
	lines.scanner.Split(new(lineSplitter).split)
	err = parse(lines)
	if failure := cmp.Or(lines.scanner.Err(), lines.failure); failure != nil {
		return lines.explain(ctx, failure)
	}
	return err
}

func (l *Lines) explain(ctx context.Context, err error) error {
	var pathError *fs.PathError
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.As(err, &pathError):
		return l.ErrorAt(0, "%v", pathError.Err)
	case errors.Is(err, bufio.ErrTooLong):
		return l.ErrorAt(l.Number+1, "the line is too long to read")
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader):
		return l.Errorf("the gzip data is cut short or damaged (%v)", err)
	default:
		return l.Errorf("%v", err)
	}
}

// Next moves to the next line, and reports whether there is one.
func (l *Lines) Next() bool {
	if l.failure != nil || !l.scanner.Scan() {
		return false
	}
	l.Number++
	// A byte-order mark can start any line of joined files, and DOS ends a file with Ctrl-Z.
	l.Text = strings.TrimSuffix(strings.TrimPrefix(l.scanner.Text(), "\ufeff"), "\x1a")
	if strings.IndexByte(l.Text, 0) >= 0 {
		l.failure = errors.New("the file has NUL bytes, so it is damaged or is not text")
		return false
	}
	if !utf8.ValidString(l.Text) {
		l.decodeLegacy()
	}
	return true
}

// decodeLegacy guesses an encoding. The guess can only misspell a name, so comments need no warning.
func (l *Lines) decodeLegacy() {
	var decoded strings.Builder
	for _, b := range []byte(l.Text) {
		decoded.WriteRune(charmap.Windows1252.DecodeByte(b))
	}
	l.Text = decoded.String()
	if l.Text[0] != '*' && l.Text[0] != '\\' {
		l.Warnf("the text is not UTF-8, and is read as Windows-1252")
	}
}

// Errorf returns an input error at the current line.
func (l *Lines) Errorf(format string, arguments ...any) error {
	return l.ErrorAt(l.Number, format, arguments...)
}

// ErrorAt returns an input error at a line, or with 0 at the whole file.
func (l *Lines) ErrorAt(line int, format string, arguments ...any) error {
	return &model.InputError{File: l.Path, Line: line, Message: fmt.Sprintf(format, arguments...)}
}

// Warnf adds a warning at the current line. Only the first with each format is kept.
func (l *Lines) Warnf(format string, arguments ...any) {
	l.WarnAt(l.Number, format, arguments...)
}

// WarnAt is Warnf at a line, or with 0 at the whole file.
func (l *Lines) WarnAt(line int, format string, arguments ...any) {
	if !l.warned[format] {
		l.warned[format] = true
		l.Warnings = append(l.Warnings, l.ErrorAt(line, format, arguments...).Error())
	}
}
