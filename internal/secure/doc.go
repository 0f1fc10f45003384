// Package secure owns secrets and TLS: how a program reads them, presents them, checks them, and keeps them out of
// what it prints.
package secure
