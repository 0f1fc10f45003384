// Package clustertest gives tests a real worker program and a real NATS server.
package clustertest
