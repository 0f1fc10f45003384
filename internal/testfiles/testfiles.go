// Package testfiles finds the benchmark files that tests read from the folder "shared" beside the checkout.
package testfiles

import (
	"os"
	"path/filepath"
	"testing"
)

// Shared returns the path of a file or folder below the shared folder. Where that is absent the test is skipped, or
// under CI=true failed.
func Shared(t testing.TB, elements ...string) string {
	t.Helper()
	path := filepath.Join(append([]string{checkout(t), "..", "shared"}, elements...)...)
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatalf("benchmark files are required under CI=true: %v", err)
		}
		t.Skipf("skipped for want of the benchmark files: %v", err)
	}
	return path
}

// started is the folder in which the tests began, since a test may leave it.
var started, errStarted = os.Getwd()

// checkout returns the nearest folder with a go.mod, from the one in which the tests began.
func checkout(t testing.TB) string {
	t.Helper()
	folder, err := started, errStarted
	for ; err == nil && folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
			return folder
		}
	}
	t.Fatalf("the tests do not run inside the checkout (%v)", err)
	return ""
}
