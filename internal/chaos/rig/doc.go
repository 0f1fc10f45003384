// Package rig runs a cluster of real processes on loopback, for the fault schedules and the benchmark.
//
// Servers take a free port at each start. Everyone reaches them through a [Proxy], whose addresses stay the same, so
// no process ever dials a port that has passed to someone else. The proxy also sees, delays and garbles the rounds.
package rig
