package clustertest

import (
	"os/exec"
	"path/filepath"
	"testing"
)

const workerPackage = "github.com/sunder-opt/sunder/cmd/worker"

// WorkerProgram returns the path of a sunder-worker built from the current source, which lasts as long as the test.
// A test with many cases should call it once: each call runs the go command.
func WorkerProgram(t testing.TB) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sunder-worker")
	// Unlike `go build`, `go run` keeps the executable in the build cache, so all tests share one link.
	command := exec.CommandContext(t.Context(), "go", "run", "-exec", "cp", workerPackage, path)
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("building the worker: %v\n%s", err, output)
	}
	return path
}
