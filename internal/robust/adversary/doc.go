// Package adversary finds the worst parameters of an uncertainty set for a fixed first stage. An [Adversary] hands
// parts of the search to [Searcher] oracles, on threads or on workers.
//
// A scenario here has each parameter as a share of its range, from 0 at its lower bound to 1 at its upper one.
package adversary
