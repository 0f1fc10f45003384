package subproblem

import (
	"context"
	"errors"
)

// priced answers oracle.Priced.
func (b *block) priced(context.Context, *question) (reply, error) {
	return reply{}, errors.New("a scenario cannot be priced with a copy of the first stage")
}
