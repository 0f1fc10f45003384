// Package extensive owns the deterministic equivalent of a two-stage problem: one copy of the second stage for each
// scenario, with its costs weighted by the scenario's probability. It shares no code with the decomposition, which it
// is there to check.
package extensive
