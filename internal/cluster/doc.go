// Package cluster is the master's side of solving on worker processes.
//
// A [Cluster] keeps track of the workers on any NATS connection. Each [Job] opened on it is an oracle that places its
// shards on those workers, and carries a round through lost messages, dead workers and slow ones. [Local] adds what a
// single solve needs around that: an embedded server, and workers as child processes.
//
// A job's state belongs to the goroutine that calls Separate. Replies and changes of membership reach it as events in
// a mailbox.
package cluster
