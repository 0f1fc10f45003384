package format_test

import (
	"path/filepath"
	"testing"

	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/internal/testfiles"
)

func TestEverySharedModelReads(t *testing.T) {
	large, _ := filepath.Glob(filepath.Join(testfiles.Shared(t, "models"), "*.yaml"))
	small, _ := filepath.Glob(filepath.Join(testfiles.Shared(t, "models", "small"), "*.yaml"))
	for _, path := range append(large, small...) {
		if _, err := format.Read(t.Context(), format.Source{Path: path}); err != nil {
			t.Error(err)
		}
	}
}
