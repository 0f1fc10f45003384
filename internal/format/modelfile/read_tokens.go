package modelfile

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/token"
)

// maskedMinus stands in for a minus while the lexer runs. YAML does not allow it in a file.
const maskedMinus = "\uffff"

// tokenize steers the lexer around two faults that formulas run into. It drops a tab inside plain text. And where
// plain text goes on with a minus on a new line, it takes all that is indented as far for text, even brackets,
// commas and comments.
func tokenize(original []string) token.Tokens {
	lines := slices.Clone(original)
	isJSON := json.Valid([]byte(joined(lines)))
	for k, line := range lines {
		indent := len(line) - len(strings.TrimLeft(line, " \t"))
		if isJSON { // unlike YAML, it may be indented by tabs
			indent = 0
		}
		lines[k] = line[:indent] + strings.ReplaceAll(line[indent:], "\t", " ")
	}
	startsItem := itemTest(lines)
	for k, line := range lines {
		if strings.HasPrefix(strings.TrimLeft(line, " "), "-") && !strings.HasPrefix(line, "---") && !startsItem(k) {
			lines[k] = strings.Replace(line, "-", maskedMinus, 1)
		}
	}
	tokens := lexer.Tokenize(joined(lines))
	for _, t := range tokens {
		t.Value = strings.ReplaceAll(t.Value, maskedMinus, "-")
	}
	return tokens
}

func joined(lines []string) string { return strings.Join(lines, "\n") + "\n" }

// dashAt returns the indentation of a line that looks like an item of a list, and otherwise -1.
func dashAt(line string) int {
	if rest := strings.TrimLeft(line, " "); rest == "-" || strings.HasPrefix(rest, "- ") {
		return len(line) - len(rest)
	}
	return -1
}

// itemTest tells the lines that start an item of a list from those that go on with a formula. Where that is in doubt
// it asks the lexer, with each dash turned into "?": that mark has the same rules, and the lexer keeps them.
func itemTest(lines []string) func(k int) bool {
	trial, doubt := slices.Clone(lines), false
	for k, line := range lines {
		if indent := dashAt(line); indent >= 0 {
			trial[k] = line[:indent] + "?" + line[indent+1:] + " "
			doubt = doubt || k > 0 && dashAt(lines[k-1]) != indent && !opensBlock(lines[k-1])
		} else if strings.HasPrefix(strings.TrimLeft(line, " "), "-") && !strings.HasPrefix(line, "---") {
			trial[k] = strings.Replace(line, "-", maskedMinus, 1)
		}
	}
	if !doubt {
		return func(k int) bool { return dashAt(lines[k]) >= 0 }
	}
	items := make(map[int]bool)
	for _, t := range lexer.Tokenize(joined(trial)) {
		if t.Type == token.MappingKeyType {
			items[t.Position.Line-1] = true
		}
	}
	return func(k int) bool { return items[k] }
}

func opensBlock(line string) bool {
	return strings.HasSuffix(line, ":") && !strings.Contains(line, "#")
}
