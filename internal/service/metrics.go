package service

import (
	"net/http"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/sunder-opt/sunder/internal/service/api"
	"github.com/sunder-opt/sunder/internal/service/jobs"
)

// metrics returns the handler of /metrics. A standby's gauges are 0.
func (m *master) metrics() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		counter("jobs_accepted_total", "Submissions that became jobs.", &m.counters.Accepted),
		counter("rounds_total", "Rounds of requests to the workers.", &m.counters.Rounds),
		counter("checkpoints_total", "Checkpoints stored.", &m.counters.Checkpoints),
		counter("checkpoint_bytes_total", "Bytes of the checkpoints stored.", &m.counters.CheckpointBytes),
		counter("store_failures_total", "Uses of the store that failed.", &m.counters.StoreFailures),
		m.gauge("leader", "1 if this master holds the lease.", nil, func(*jobs.Manager) int { return 1 }),
		m.gauge("workers", "Workers that take shards.", nil, func(j *jobs.Manager) int { return len(j.Workers()) }),
		m.gauge("worker_threads", "Threads of all workers.", nil, func(j *jobs.Manager) (threads int) {
			for _, worker := range j.Workers() {
				threads += worker.Threads
			}
			return threads
		}),
	)
	for _, state := range []api.State{api.Queued, api.Waiting, api.Running, api.Done, api.Failed, api.Cancelled} {
		registry.MustRegister(m.gauge("jobs", "Jobs by state.", prometheus.Labels{"state": string(state)},
			func(j *jobs.Manager) int { return j.Count(state) }))
	}
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

func counter(name, help string, count *atomic.Int64) prometheus.Collector {
	return prometheus.NewCounterFunc(prometheus.CounterOpts{Namespace: "sunder", Name: name, Help: help},
		func() float64 { return float64(count.Load()) })
}

func (m *master) gauge(name, help string, labels prometheus.Labels, read func(*jobs.Manager) int) prometheus.Collector {
	options := prometheus.GaugeOpts{Namespace: "sunder", Name: name, Help: help, ConstLabels: labels}
	return prometheus.NewGaugeFunc(options, func() float64 {
		if r := m.reign.Load(); r != nil {
			return float64(read(r.jobs))
		}
		return 0
	})
}
