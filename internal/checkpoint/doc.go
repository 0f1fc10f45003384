// Package checkpoint owns the stored form of a search: what it holds, its bytes, and its files.
//
// The bytes are the magic "SUNDERCP", the SHA-256 of all that follows, the version as a little-endian uint32, and a
// [Checkpoint] in msgpack, by field name, compressed with zstd.
package checkpoint
