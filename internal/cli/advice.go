package cli

import (
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/format/text"
)

// advise says what may stand where an unknown name does.
func advise[T ~string](given string, choices []T) string {
	names := make([]string, len(choices))
	for k, name := range choices {
		names[k] = string(name)
	}
	return "expected " + listOf(names) + text.Suggest(given, slices.Values(names))
}

// listOf joins two or more alternatives as in a sentence.
func listOf(names []string) string {
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " or " + names[last]
}
