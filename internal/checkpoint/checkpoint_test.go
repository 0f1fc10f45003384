package checkpoint_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/sunder-opt/sunder/internal/checkpoint"
)

func encoded(t *testing.T, nodes int64) (*checkpoint.Checkpoint, []byte) {
	t.Helper()
	c := &checkpoint.Checkpoint{
		Work: checkpoint.Work{Nodes: nodes}, Bound: math.Inf(-1), Objective: math.Inf(1), Floors: []float64{0.1},
		Cuts: []checkpoint.Cut{{Family: "optimality", Index: []int32{0, 1}, Value: []float64{1.0 / 3, 1}, Lower: 2}},
	}
	data, err := checkpoint.Encode(c)
	if err != nil {
		t.Fatal(err)
	}
	return c, data
}

func TestEveryByteOfACheckpointIsGuarded(t *testing.T) {
	c, data := encoded(t, 7)
	if got, err := checkpoint.Decode(data); err != nil || !reflect.DeepEqual(got, c) || !got.Fits(1) || got.Fits(2) {
		t.Fatalf("got %+v, %v; want %+v, of one column", got, err, c)
	}
	for i := range data {
		flipped := slices.Clone(data)
		flipped[i] ^= 0x10
		for _, damaged := range [][]byte{flipped, data[:i]} {
			if _, err := checkpoint.Decode(damaged); !errors.Is(err, checkpoint.ErrDamaged) {
				t.Fatalf("damage at byte %d gave %v", i, err)
			}
		}
	}
}

func TestADamagedFileNeverReplacesTheOneBefore(t *testing.T) {
	path := filepath.Join(t.TempDir(), "search")
	if _, err := checkpoint.ReadFiles(path); err == nil {
		t.Error("a checkpoint that does not exist was read")
	}
	_, first := encoded(t, 1)
	_, second := encoded(t, 2)
	_, third := encoded(t, 3)
	if err := errors.Join(checkpoint.WriteFile(path, first), checkpoint.WriteFile(path, second),
		os.WriteFile(path, second[:20], 0o600), checkpoint.WriteFile(path, third)); err != nil {
		t.Fatal(err)
	}
	got, err := checkpoint.ReadFiles(path)
	if entries, _ := os.ReadDir(filepath.Dir(path)); err != nil || len(entries) != 2 ||
		!reflect.DeepEqual(got, [][]byte{third, first}) {
		t.Errorf("got %d checkpoints in %d files, %v; want the third and the first", len(got), len(entries), err)
	}
}
