package sunder_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/testproblem"
	"github.com/sunder-opt/sunder/pkg/model"
)

var byDual = sunder.Options{Method: sunder.MethodDual, Threads: 1}

// withIntegerRecourse makes about half of the bounded second-stage columns integer.
func withIntegerRecourse(p *model.Problem, seed uint64) *model.Problem {
	r := rand.New(rand.NewPCG(seed, 7))
	for k := range p.Columns {
		if c := &p.Columns[k]; c.Stage == model.Second && !math.IsInf(c.Upper-c.Lower, 1) && r.IntN(3) > 0 {
			c.Integer = true
		}
	}
	return p
}

func TestDualDecompositionAgreesWithTheExtensiveForm(t *testing.T) {
	forSeeds(t, 1, func(t *testing.T, seed uint64) {
		p := testproblem.Draw(seed, testproblem.Shape{Tame: seed%3 == 0})
		agree(t, p, extensive(t, p), "linear recourse", byDual)
		p = withIntegerRecourse(p, seed)
		_, err := sunder.Solve(t.Context(), p, sunder.Options{Method: sunder.MethodDual, Threads: 1, NodeLimit: 2000})
		if refusal, ok := errors.AsType[*model.InputError](err); ok && seed%3 != 0 && strings.Contains(refusal.Message, "finite bounds") {
			t.Skip(err)
		}
		agree(t, p, extensive(t, p), "integer recourse", byDual)
	})
}
