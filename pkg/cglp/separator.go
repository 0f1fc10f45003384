package cglp

import (
	"context"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

// Separator finds disjunctive Benders cuts. One goroutine uses it at a time.
type Separator struct{ options Options }

// New returns a separator that learns the blocks' costs from typical.
func New(_ Master, _ oracle.Oracle, options Options) (*Separator, error) {
	return &Separator{options: options.withDefaults()}, options.Validate()
}

// Close releases what the separator holds.
func (s *Separator) Close() {}

// Separate seeks a cut that the request's point violates.
func (s *Separator) Separate(ctx context.Context, _ Request) (Result, error) {
	return Result{}, ctx.Err()
}
