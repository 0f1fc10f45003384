package cluster

import "context"

type contextKey struct{}

// NewContext returns a context under which a solve shards its blocks over c's workers. It keeps the cluster out of the
// library's public options.
func NewContext(ctx context.Context, c *Cluster) context.Context {
	return context.WithValue(ctx, contextKey{}, c)
}

// FromContext returns the cluster that NewContext stored, or nil.
func FromContext(ctx context.Context) *Cluster {
	c, _ := ctx.Value(contextKey{}).(*Cluster)
	return c
}
