// Package gauge holds what the benchmarks measure alike: the machine, a process's memory, how often a run is repeated,
// and when two results contradict each other.
package gauge
