package cluster_test

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
)

func TestARoundWaitsWhileTheMasterIsNotCurrent(t *testing.T) {
	t.Parallel()
	var current atomic.Bool
	var asked atomic.Int64
	options := patient()
	options.Pulse = 20 * time.Millisecond
	options.Current = func() bool {
		asked.Add(1)
		return current.Load()
	}
	job := openScripted(t, startScripted(t, 1, options).Cluster, 2, 0)
	done := make(chan error, 1)
	go func() { done <- job.round(t.Context(), 3, behave) }()
	clustertest.Eventually(t, "the round has had many chances to begin", func() bool { return asked.Load() > 100 })
	if opened := job.notes("opened"); len(opened) > 0 || len(done) > 0 {
		t.Errorf("the round went ahead, on the workers %v", opened)
	}
	current.Store(true)
	must(t, <-done)
}
