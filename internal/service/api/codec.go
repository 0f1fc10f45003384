package api

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
)

// Version is that of the messages in this package.
const Version = 1

// Encode returns the wire form of a request.
func (r *Request) Encode() ([]byte, error) { return encode(r, r.Data) }

// Encode returns the wire form of a reply.
func (r *Reply) Encode() ([]byte, error) { return encode(r, r.Data) }

func encode[Message *Request | *Reply](message Message, data []byte) ([]byte, error) {
	fields, err := json.Marshal(message)
	return append(fmt.Appendf(nil, "%d\n%s\n", Version, fields), data...), err
}

// DecodeRequest refuses a field that it does not know: to ignore a later client's option would be to solve another
// problem than the one it meant.
func DecodeRequest(wire []byte) (*Request, error) {
	fields, data, err := split(wire, "client", "master")
	if err != nil {
		return nil, err
	}
	request := &Request{Data: data}
	decoder := json.NewDecoder(bytes.NewReader(fields))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(request); err != nil {
		return nil, Fail(BadRequest, "the master cannot read the request (%v); is it older than the client?", err)
	}
	return request, nil
}

// DecodeReply ignores the fields that it does not know.
func DecodeReply(wire []byte) (*Reply, error) {
	fields, data, err := split(wire, "master", "client")
	if err != nil {
		return nil, err
	}
	reply := &Reply{Data: data}
	if err := json.Unmarshal(fields, reply); err != nil {
		return nil, fmt.Errorf("the master's reply cannot be read: %w", err)
	}
	return reply, nil
}

func split(wire []byte, sender, receiver string) (fields, data []byte, err error) {
	first, rest, _ := bytes.Cut(wire, []byte("\n"))
	version, err := strconv.Atoi(string(first))
	switch {
	case err != nil:
		return nil, nil, Fail(BadRequest, "the %s's message does not start with a version", sender)
	case version != Version:
		return nil, nil, Fail(BadRequest,
			"the %s speaks version %d of the protocol and the %s version %d; run the same release of Sunder on both",
			sender, version, receiver, Version)
	}
	fields, data, _ = bytes.Cut(rest, []byte("\n"))
	return fields, data, nil
}
