// Package messages defines what masters and workers say to each other over NATS: the subjects, the messages, and
// their encoding.
//
// A message is the msgpack array [version, sender, kind, body]. The first two elements and the subjects are the same in
// every version of the protocol, so that a peer of another version can be named and refused. The body is an array of
// the message's fields. Vectors are msgpack binaries of little-endian float64 or int32 values.
//
// Later versions may add fields to the types here, so construct them with field names.
package messages
