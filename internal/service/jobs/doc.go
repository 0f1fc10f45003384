// Package jobs owns the queue of the master that holds a store's lease: it takes submissions, runs them in order on a
// cluster, and keeps their checkpoints and results. Its operations know nothing of how they were requested, and fail
// with an *api.Failure.
//
// Memory mirrors the store, and a change shows only once it is stored.
package jobs
