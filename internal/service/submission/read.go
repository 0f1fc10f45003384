package submission

import (
	"bytes"
	"context"
	"io"
	"io/fs"
	"path"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Read reads the problem out of its upload. It touches no file of this machine.
func (s *Spec) Read(ctx context.Context, packed []byte) (*model.Problem, error) {
	source := format.Source{Path: s.Source.Path, Core: s.Source.Core, Time: s.Source.Time, Stoch: s.Source.Stoch}
	p, err := format.ReadFS(ctx, archive{s.Files, packed}, source)
	if err != nil {
		return nil, err
	}
	p.Warnings = append(p.Warnings, s.Warnings...)
	return p, nil
}

// archive is a file system of nothing but an upload's files, under their exact names. They are unpacked as they are
// read, so only the upload is held in memory.
type archive struct {
	files  []File
	packed []byte
}

func (a archive) Open(name string) (fs.File, error) {
	var offset int64
	for _, file := range a.files {
		if file.Name == name {
			stream, err := newUnpacker(bytes.NewReader(a.packed))
			return &member{file: file, stream: stream, skip: offset, content: io.LimitReader(stream, file.Size)}, err
		}
		offset += file.Size
	}
	return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
}

// member is an open file of an archive, and its own description.
type member struct {
	file    File
	stream  *zstd.Decoder
	skip    int64 // bytes of earlier files that the stream has yet to pass
	content io.Reader
}

func (m *member) Read(into []byte) (int, error) {
	skipped, err := io.CopyN(io.Discard, m.stream, m.skip)
	if m.skip -= skipped; err != nil {
		return 0, err
	}
	return m.content.Read(into)
}

func (m *member) Close() error {
	m.stream.Close()
	return nil
}

func (m *member) Stat() (fs.FileInfo, error) { return m, nil }
func (m *member) Name() string               { return path.Base(m.file.Name) }
func (m *member) Size() int64                { return m.file.Size }
func (*member) Mode() fs.FileMode            { return 0o444 }
func (*member) ModTime() time.Time           { return time.Time{} }
func (*member) IsDir() bool                  { return false }
func (*member) Sys() any                     { return nil }
