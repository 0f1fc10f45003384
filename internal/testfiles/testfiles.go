// Package testfiles finds the benchmark files that tests read from the folder "shared" beside the checkout.
package testfiles

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Shared returns the path of a file or folder below the shared folder. Where that is absent the test is skipped, or
// under CI=true failed.
func Shared(t testing.TB, elements ...string) string {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	path := filepath.Join(append([]string{filepath.Dir(here), "..", "..", "..", "shared"}, elements...)...)
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatalf("benchmark files are required under CI=true: %v", err)
		}
		t.Skipf("skipped for want of the benchmark files: %v", err)
	}
	return path
}
