package submission

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/zstd"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/pkg/model"
)

// window bounds the memory that packing and unpacking take.
const window = 8 << 20

// Describe finds a problem's files on this machine. An empty key is replaced by a random one.
func Describe(ctx context.Context, source format.Source, solve sunder.Options, key string) (*Spec, error) {
	options, err := OptionsOf(solve)
	if err != nil {
		return nil, err
	}
	parts, err := format.Resolve(ctx, source)
	if err != nil {
		return nil, err
	}
	s := &Spec{
		Name: nameOf(source), Key: cmp.Or(key, rand.Text()), Options: options, Warnings: parts.Warnings,
		Source: Source{Path: parts.Source.Path, Core: parts.Source.Core, Time: parts.Source.Time,
			Stoch: parts.Source.Stoch},
	}
	for _, path := range parts.Files {
		info, err := os.Stat(path)
		if err != nil {
			return nil, unreadable(path, err)
		}
		s.Files = append(s.Files, File{Name: path, Size: info.Size()})
	}
	if key != "" { // nothing else can have a random key, so the files need not be read twice
		err = s.digest(ctx)
	}
	return s, err
}

func nameOf(source format.Source) string {
	path := cmp.Or(source.Path, source.Core, source.Stoch, source.Time)
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute // so that "." has a name
	}
	name := filepath.Base(path)
	return strings.ToValidUTF8(name[:min(len(name), longestKey)], "?")
}

func (s *Spec) digest(ctx context.Context) error {
	sum := sha256.New()
	if err := json.NewEncoder(sum).Encode(s.Options); err != nil {
		return err
	}
	for _, file := range s.Files {
		if err := file.copyTo(ctx, sum); err != nil {
			return err
		}
	}
	s.Digest = hex.EncodeToString(sum.Sum(nil))
	return nil
}

// Pack writes the files of this machine, one after the other, as one Zstandard stream.
func (s *Spec) Pack(ctx context.Context, to io.Writer) error {
	packer, err := zstd.NewWriter(to, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(window/8),
		zstd.WithZeroFrames(true))
	if err != nil {
		return err
	}
	for _, file := range s.Files {
		if err := file.copyTo(ctx, packer); err != nil {
			return err
		}
	}
	return packer.Close()
}

func (f File) copyTo(ctx context.Context, to io.Writer) error {
	file, err := os.Open(f.Name)
	if err != nil {
		return unreadable(f.Name, err)
	}
	defer file.Close()
	copied, err := io.Copy(to, &meter{ctx: ctx, source: file, limit: f.Size})
	if errors.Is(err, ErrTooLarge) || err == nil && copied != f.Size {
		return &model.InputError{File: f.Name, Message: "the file changed while it was being submitted"}
	}
	return unreadable(f.Name, err)
}

// unreadable blames the input for a failure of the file system, and passes any other error through.
func unreadable(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return &model.InputError{File: path, Message: failure.Err.Error()}
	}
	return err
}
