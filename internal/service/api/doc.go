// Package api owns what a client and a master say to each other: the subjects, the messages and their version.
// docs/protocol.md describes them.
package api
