// Package link carries messages of any size between masters and workers over core NATS.
//
// A small message is published. A large one is held by its sender, who publishes an offer; the receiver then fetches
// it chunk by chunk, as it does shards. Since the receiver sets the pace, no transfer can overrun a buffer of the
// server or hold up a heartbeat, and a lost chunk is simply asked for again.
//
// Publishing is at most once. Whoever needs an answer repeats the message until it comes.
package link
