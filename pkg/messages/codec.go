package messages

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"time"

	"github.com/vmihailenco/msgpack/v5"
)

// codec writes or reads values through pointers, so that one list of fields defines both directions. Writing changes
// no value. After a fault, reading does nothing.
//
// The library's reflective decoder allocates whatever a length prefix claims. Here every length is first held against
// the bytes that are left.
type codec struct {
	encoder *msgpack.Encoder // nil when reading
	out     bytes.Buffer

	decoder *msgpack.Decoder
	in      bytes.Reader
	data    []byte

	err error
}

func newWriter() *codec {
	c := new(codec)
	c.encoder = msgpack.NewEncoder(&c.out)
	return c
}

func newReader(data []byte) *codec {
	c := &codec{data: data}
	c.in.Reset(data)
	c.decoder = msgpack.NewDecoder(&c.in)
	return c
}

func (c *codec) writing() bool { return c.encoder != nil }

// record starts an array of a fixed number of fields.
func (c *codec) record(fields int) {
	if c.writing() {
		c.err = c.encoder.EncodeArrayLen(fields)
		return
	}
	c.require(c.length() == fields, "wrong number of fields")
}

// extensible starts a record that may have more fields at its end, and reports whether it has. They are written only
// if they are needed.
func (c *codec) extensible(fields, more int, needed bool) bool {
	if c.writing() {
		if needed {
			fields += more
		}
		c.record(fields)
		return needed
	}
	n := c.length()
	return c.require(n == fields || n == fields+more, "wrong number of fields") && n > fields
}

// length reads the length of an array.
func (c *codec) length() (n int) {
	if c.err == nil {
		n, c.err = c.decoder.DecodeArrayLen()
	}
	if !c.require(n >= 0 && n <= c.in.Len(), "an array longer than the message") {
		return 0
	}
	return n
}

func (c *codec) int64(v *int64) {
	if c.writing() {
		c.err = c.encoder.EncodeInt(*v)
	} else if c.err == nil {
		*v, c.err = c.decoder.DecodeInt64()
	}
}

func (c *codec) int(v *int) {
	wide := int64(*v)
	c.int64(&wide)
	if !c.writing() {
		*v = int(wide)
	}
}

func (c *codec) uint32(v *uint32) {
	wide := int64(*v)
	c.int64(&wide)
	if !c.writing() && c.require(wide >= 0 && wide <= math.MaxUint32, "a number out of range") {
		*v = uint32(wide)
	}
}

func (c *codec) duration(v *time.Duration) { c.int64((*int64)(v)) }

func (c *codec) float(v *float64) {
	if c.writing() {
		c.err = c.encoder.EncodeFloat64(*v)
	} else if c.err == nil {
		*v, c.err = c.decoder.DecodeFloat64()
	}
}

func (c *codec) bool(v *bool) {
	if c.writing() {
		c.err = c.encoder.EncodeBool(*v)
	} else if c.err == nil {
		*v, c.err = c.decoder.DecodeBool()
	}
}

func (c *codec) string(v *string) {
	if c.writing() {
		c.err = c.encoder.EncodeString(*v)
		return
	}
	*v = string(c.take(1))
}

func (c *codec) bytes(v *[]byte) {
	if c.writing() {
		c.err = c.encoder.EncodeBytes(*v)
		return
	}
	*v = c.take(1)
}

// take reads a binary or a string of elements of the given width, without copying it. It returns nil for msgpack's nil.
func (c *codec) take(width int) []byte {
	if c.err != nil {
		return nil
	}
	var n int
	if n, c.err = c.decoder.DecodeBytesLen(); n < 0 {
		return nil
	}
	if !c.require(n <= c.in.Len() && n%width == 0, "a vector of the wrong length") {
		return nil
	}
	from := len(c.data) - c.in.Len()
	_, c.err = c.in.Seek(int64(n), io.SeekCurrent)
	return c.data[from : from+n : from+n]
}

// reserve starts a binary of n bytes, and returns room for them that is to be filled and written to c.out.
func (c *codec) reserve(n int) []byte {
	c.err = c.encoder.EncodeBytesLen(n)
	c.out.Grow(n)
	return c.out.AvailableBuffer()[:n]
}

// floats keeps every bit of each value, and keeps nil apart from empty.
func (c *codec) floats(v *[]float64) {
	switch {
	case !c.writing():
		if raw := c.take(8); raw != nil {
			values := make([]float64, len(raw)/8)
			for i := range values {
				values[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i:]))
			}
			*v = values
		}
	case *v == nil:
		c.err = c.encoder.EncodeNil()
	default:
		raw := c.reserve(8 * len(*v))
		for i, value := range *v {
			binary.LittleEndian.PutUint64(raw[8*i:], math.Float64bits(value))
		}
		c.out.Write(raw)
	}
}

// indices is floats for positions, which fit in 32 bits.
func indices[T int | int32](c *codec, v *[]T) {
	switch {
	case !c.writing():
		if raw := c.take(4); raw != nil {
			values, signs := make([]T, len(raw)/4), uint32(0)
			for i := range values {
				value := binary.LittleEndian.Uint32(raw[4*i:])
				values[i], signs = T(value), signs|value
			}
			c.require(signs <= math.MaxInt32, "a negative index")
			*v = values
		}
	case *v == nil:
		c.err = c.encoder.EncodeNil()
	default:
		raw := c.reserve(4 * len(*v))
		for i, value := range *v {
			binary.LittleEndian.PutUint32(raw[4*i:], uint32(value))
		}
		c.out.Write(raw)
	}
}

// trustedLength is how many elements of a list are allocated on the word of its length prefix.
const trustedLength = 256

// list codes an array with each.
func list[T any](c *codec, v *[]T, each func(*codec, *T)) {
	if c.writing() {
		c.err = c.encoder.EncodeArrayLen(len(*v))
		for i := range *v {
			each(c, &(*v)[i])
		}
		return
	}
	n := c.length()
	if n > 0 {
		*v = make([]T, 0, min(n, trustedLength))
	}
	for i := 0; i < n && c.err == nil; i++ {
		var blank T
		*v = append(*v, blank)
		each(c, &(*v)[i])
	}
}
