package decompose

import (
	"encoding/binary"
	"errors"
	"math"
)

// Floats is a list that travels as one run of little-endian bytes, which is far quicker than number by number.
type Floats []float64

// Ints is a list that travels as [Floats] does.
type Ints []int32

var errCutShort = errors.New("a list of numbers is cut short")

// MarshalBinary packs the list.
func (f Floats) MarshalBinary() ([]byte, error) { return f.appendTo(make([]byte, 0, 8*len(f))), nil }

func (f Floats) appendTo(data []byte) []byte {
	for _, v := range f {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data
}

// UnmarshalBinary unpacks the list.
func (f *Floats) UnmarshalBinary(data []byte) error {
	if len(data)%8 != 0 {
		return errCutShort
	}
	*f = make(Floats, len(data)/8)
	for k := range *f {
		(*f)[k] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*k:]))
	}
	return nil
}

// MarshalBinary packs the list.
func (n Ints) MarshalBinary() ([]byte, error) { return n.appendTo(make([]byte, 0, 4*len(n))), nil }

func (n Ints) appendTo(data []byte) []byte {
	for _, v := range n {
		data = binary.LittleEndian.AppendUint32(data, uint32(v))
	}
	return data
}

// UnmarshalBinary unpacks the list.
func (n *Ints) UnmarshalBinary(data []byte) error {
	if len(data)%4 != 0 {
		return errCutShort
	}
	*n = make(Ints, len(data)/4)
	for k := range *n {
		(*n)[k] = int32(binary.LittleEndian.Uint32(data[4*k:]))
	}
	return nil
}
