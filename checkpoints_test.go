package sunder_test

import (
	"context"
	"errors"
	"flag"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/testproblem"
	"github.com/sunder-opt/sunder/pkg/model"
)

var writeFixture = flag.String("write-checkpoint", "", "write a checkpoint of the fixture's problem to this file")

// recording saves at every chance.
func recording(into *[][]byte) sunder.Checkpoints {
	return sunder.Checkpoints{Interval: time.Nanosecond, Save: func(data []byte) error {
		*into = append(*into, data)
		return nil
	}}
}

func TestASolveResumedFromAnyCheckpointEndsTheSame(t *testing.T) {
	forSeeds(t, 10, func(t *testing.T, seed uint64) {
		p := testproblem.Draw(seed, testproblem.Shape{Tame: seed%3 > 0, Columns: 24})
		reference := extensive(t, p)
		var saved [][]byte
		method := []sunder.Method{sunder.MethodTree, sunder.MethodDisjunctive, sunder.MethodSequential}[seed%5%3]
		agree(t, p, reference, "saving", sunder.Options{Method: method, Checkpoints: recording(&saved)})
		for i := 0; i < len(saved); i += 1 + len(saved)/8 {
			options := sunder.Options{Method: method, Checkpoints: sunder.Checkpoints{Resume: saved[i : i+1]}}
			if i%3 == 2 {
				options.Groups = 1
			}
			agree(t, p, reference, "resumed", options)
		}
	})
}

// branching is a small facility location problem that needs a tree.
func branching(t *testing.T) *model.Problem {
	t.Helper()
	p, err := sunder.Read(t.Context(), "testdata/location.txt")
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func stopAfter(t *testing.T, p *model.Problem, options sunder.Options) (*sunder.Result, []byte) {
	t.Helper()
	var last []byte
	options.Checkpoints.Save = func(data []byte) error { last = data; return nil }
	result := solve(t, p, options)
	if result.Status != sunder.StatusNodeLimit || last == nil {
		t.Fatalf("got %v, want the node limit and a checkpoint", describe(result))
	}
	return result, last
}

func resume(checkpoints ...[]byte) sunder.Options {
	return sunder.Options{Gap: 1e-7, Checkpoints: sunder.Checkpoints{Resume: checkpoints}}
}

func TestResumingKeepsTheTree(t *testing.T) {
	p := branching(t)
	whole := solve(t, p, resume())
	stopped, saved := stopAfter(t, p, sunder.Options{Gap: 1e-7, NodeLimit: whole.Stats.Nodes - 2})
	options, least := resume(saved), *stopped.Bound
	options.Progress = func(p sunder.Progress) { least = min(least, *p.Bound) }
	resumed := solve(t, p, options)
	if !near(*resumed.Objective, *whole.Objective, 1e-7) || least < *stopped.Bound ||
		resumed.Stats.Nodes <= stopped.Stats.Nodes || resumed.Stats.Nodes > whole.Stats.Nodes*3/2 {
		t.Errorf("resumed %v in %d nodes; the whole solve gave %v in %d",
			describe(resumed), resumed.Stats.Nodes, describe(whole), whole.Stats.Nodes)
	}
}

func TestResumingWithATighterGapReopensWhatWasPruned(t *testing.T) {
	p := branching(t)
	whole, loose := solve(t, p, resume()), solve(t, p, sunder.Options{Gap: 5e-3})
	_, saved := stopAfter(t, p, sunder.Options{Gap: 5e-3, NodeLimit: loose.Stats.Nodes - 1})
	if resumed := solve(t, p, resume(saved)); resumed.Status != sunder.StatusOptimal || *resumed.Objective != *whole.Objective {
		t.Errorf("got %v, want %v", describe(resumed), describe(whole))
	}
}

func TestAResumedSolveThatIsInterruptedAtOnceLosesNothing(t *testing.T) {
	p := branching(t)
	stopped, saved := stopAfter(t, p, sunder.Options{NodeLimit: 4})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result, err := sunder.Solve(ctx, p, resume(saved))
	if err != nil || result.Status != sunder.StatusInterrupted || result.Objective == nil ||
		*result.Objective != *stopped.Objective || *result.Bound != *stopped.Bound {
		t.Errorf("got %+v, %v; want %v", result, err, describe(stopped))
	}
}

func TestADamagedCheckpointFallsBackAndAForeignOneIsRefused(t *testing.T) {
	p := branching(t)
	_, saved := stopAfter(t, p, sunder.Options{NodeLimit: 4})
	flipped := slices.Clone(saved)
	flipped[len(flipped)/2] ^= 1
	result := solve(t, p, resume(saved[:len(saved)-1], flipped, nil, saved))
	if result.Status != sunder.StatusOptimal || len(result.Warnings) != 3 {
		t.Errorf("got %s with the warnings %q, want one for each damaged checkpoint", result.Status, result.Warnings)
	}
	_, err := sunder.Solve(t.Context(), p, resume(flipped))
	wantRefusal(t, err, "damaged")
	p.Columns[0].Cost++
	_, err = sunder.Solve(t.Context(), p, resume(saved))
	wantRefusal(t, err, "another problem")
}

func TestAFailureToSaveIsOneWarning(t *testing.T) {
	result := solve(t, testproblem.Draw(1, testproblem.Shape{Tame: true}), sunder.Options{Checkpoints: sunder.Checkpoints{
		Interval: time.Nanosecond, Save: func([]byte) error { return errors.New("disk full") },
	}})
	if result.Status != sunder.StatusOptimal || len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "disk full") {
		t.Errorf("got %s with the warnings %q", result.Status, result.Warnings)
	}
}

// The fixture was stopped after 6 nodes. It must open whole in every later version: never write it again.
func TestACheckpointOfVersion1Resumes(t *testing.T) {
	p := branching(t)
	if *writeFixture != "" {
		_, saved := stopAfter(t, p, sunder.Options{Method: sunder.MethodDisjunctive, Gap: 1e-7, NodeLimit: 6})
		if err := os.WriteFile(*writeFixture, saved, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	saved, err := os.ReadFile("testdata/location.v1.checkpoint")
	if err != nil {
		t.Fatal(err)
	}
	options := resume(saved)
	var first *sunder.Progress
	options.Progress = func(p sunder.Progress) {
		if first == nil {
			first = &p
		}
	}
	result := solve(t, p, options)
	if result.Status != sunder.StatusOptimal || len(result.Warnings) > 0 ||
		!near(*result.Objective, *solve(t, p, resume()).Objective, 1e-7) {
		t.Errorf("got %v with the warnings %q", describe(result), result.Warnings)
	}
	if first.Nodes != 6 || first.Incumbent == nil || first.DisjunctiveCuts == 0 {
		t.Errorf("it went on from %+v, not from the stored search", first)
	}
}
