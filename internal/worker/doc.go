// Package worker holds shards for masters and answers their rounds. It is all of sunder-worker.
//
// A worker holds nothing that it cannot fetch again, so it may forget a job, or die, at any moment. It never decides
// what to hold: each request names the shards to run and to keep.
package worker
