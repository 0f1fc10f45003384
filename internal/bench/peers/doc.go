// Peers times Sunder beside the other open solvers that it finds on PATH, and writes a Markdown table and a
// performance profile.
//
// Run it from the root of the checkout with "make bench-peers"; docs/peers.md describes it. It fails if two results
// contradict each other or a run of Sunder fails. Being slower is only reported.
package main
