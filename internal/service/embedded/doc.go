// Package embedded runs a NATS server with JetStream inside the master, on a folder that it holds the lock of. Every
// write is synced to disk before it is acknowledged.
package embedded
