// Package fanout spreads points over shards and merges the answers in block order.
//
// A [Layout] splits a round into one [Task] for each shard and merges the results, whether threads or worker processes
// produced them. A [Crew] runs tasks on threads, here and inside each worker. [Threads] joins the two into an oracle.
//
// Each shard has an oracle of its own and sees the same points in the same order however the tasks are scheduled, so
// answers depend on neither the number of threads nor their timing.
package fanout
