package api

import (
	"encoding/json"
	"fmt"

	"github.com/klauspost/compress/zstd"

	"github.com/sunder-opt/sunder"
)

// PackResult returns a result as it is stored and sent: its public JSON form, which has its own version, in one
// Zstandard frame with a checksum.
func PackResult(result *sunder.Result) ([]byte, error) {
	text, err := json.Marshal(result)
	if err != nil {
		return nil, fmt.Errorf("the result cannot be written: %w", err)
	}
	packer, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest),
		zstd.WithWindowSize(128<<10))
	if err != nil {
		return nil, err
	}
	return packer.EncodeAll(text, nil), nil
}

// UnpackResult undoes PackResult.
func UnpackResult(packed []byte) (*sunder.Result, error) {
	stream, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	result := new(sunder.Result)
	text, err := stream.DecodeAll(packed, nil)
	if err == nil {
		err = json.Unmarshal(text, result)
	}
	if err != nil {
		return nil, fmt.Errorf("the stored result is damaged: %w", err)
	}
	return result, nil
}
