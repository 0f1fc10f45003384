package text

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	gzipMagic  = "\x1f\x8b"
	bufferSize = 64 << 10
	// mostGzipLayers allows for a web server that packs a packed file again.
	mostGzipLayers = 2
)

// decode returns a file's content unpacked and in UTF-8, or in a one-byte encoding if that is what it has.
func decode(ctx context.Context, stored io.Reader, limit int64) (io.Reader, error) {
	content := bufio.NewReader(&metered{ctx, stored, limit, limit})
	for layer := 0; layer < mostGzipLayers && strings.HasPrefix(head(content), gzipMagic); layer++ {
		unpacked, err := gzip.NewReader(content)
		if err != nil {
			return nil, err
		}
		content = bufio.NewReader(&metered{ctx, unpacked, limit, limit})
	}
	start := head(content)
	if name := archiveName(start); name != "" {
		return nil, fmt.Errorf("this is a %s file, and only gzip is read; unpack it first", name)
	}
	if wide := wideEncoding(start); wide != nil {
		return wide.NewDecoder().Reader(content), nil
	}
	return content, nil
}

func head(content *bufio.Reader) string {
	start, err := content.Peek(8)
	if err != nil && !errors.Is(err, io.EOF) {
		return "" // the error comes again with the first read
	}
	return string(start)
}

func archiveName(start string) string {
	for magic, name := range map[string]string{
		"PK\x03\x04": "zip", "\xfd7zXZ": "xz", "\x28\xb5\x2f\xfd": "zstd", "7z\xbc\xaf": "7z",
	} {
		if strings.HasPrefix(start, magic) {
			return name
		}
	}
	if strings.HasPrefix(start, "BZh") && strings.HasSuffix(start, "1AY&") {
		return "bzip2"
	}
	return ""
}

// wideEncoding knows UTF-16 and UTF-32 by their byte-order marks, and UTF-16 also by the zeros beside ASCII letters.
func wideEncoding(start string) encoding.Encoding {
	alternates := func(zero int) bool {
		return len(start) >= 4 && start[zero] == 0 && start[zero+2] == 0 && start[1-zero] != 0 && start[3-zero] != 0
	}
	switch {
	case strings.HasPrefix(start, "\xff\xfe\x00\x00"), strings.HasPrefix(start, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(start, "\xff\xfe"), alternates(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(start, "\xfe\xff"), alternates(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// metered stops reading when its context ends or too much has been read.
type metered struct {
	ctx         context.Context
	source      io.Reader
	left, limit int64
}

func (m *metered) Read(into []byte) (int, error) {
	if err := m.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := m.source.Read(into[:min(len(into), bufferSize)])
	if m.left -= int64(n); m.left < 0 {
		return 0, fmt.Errorf("the file holds more than %d bytes, which is the most that is read", m.limit)
	}
	return n, err
}

// lineSplitter ends lines at LF, CR LF, CR CR LF (a CR LF file converted once more) and a bare CR.
type lineSplitter struct {
	searched int // bytes of the current line known to hold no line end
}

func (s *lineSplitter) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := s.searched
	for end < len(data) && data[end] != '\n' && data[end] != '\r' {
		end++
	}
	rest := data[end:]
	if !atEOF && len(rest) < len("\r\r\n") && !bytes.HasSuffix(rest, []byte("\n")) {
		s.searched = end
		return 0, nil, nil
	}
	s.searched = 0
	switch {
	case len(data) == 0:
		return 0, nil, nil
	case bytes.HasPrefix(rest, []byte("\r\r\n")):
		return end + 3, data[:end], nil
	case bytes.HasPrefix(rest, []byte("\r\n")):
		return end + 2, data[:end], nil
	default:
		return min(end+1, len(data)), data[:end], nil
	}
}
