package extensive

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/sunder-opt/sunder/pkg/model"
)

// Rough bytes for each part of the form, over the copies that this package and a simplex solver hold at once.
const (
	bytesPerColumn   = 350
	bytesPerRow      = 550
	bytesPerTerm     = 90
	bytesPerScenario = 50 // so that a vast count of empty scenarios is refused too
)

// assumedMemory stands in where the system does not say how much it has.
const assumedMemory = 16e9

// size counts in floating point, since a product distribution can overflow any integer.
type size struct{ scenarios, columns, rows, terms float64 }

func (b *builder) size() size {
	scenarios := b.core.ScenarioCount()
	total := func(first, second int) float64 {
		if second == 0 {
			return float64(first)
		}
		return float64(first) + scenarios*float64(second)
	}
	return size{
		scenarios: scenarios,
		columns:   total(len(b.columns.first), len(b.columns.second)),
		rows:      total(len(b.rows.first), len(b.rows.second)),
		terms:     total(b.termsIn(b.rows.first), b.termsIn(b.rows.second)+b.mostRandomTerms()),
	}
}

func (b *builder) termsIn(rows []int) int {
	count := 0
	for _, i := range rows {
		count += len(b.core.Rows[i].Terms)
	}
	return count
}

// mostRandomTerms bounds the terms that one scenario can add to the core's.
func (b *builder) mostRandomTerms() int {
	total := 0
	for _, factor := range b.core.Factors {
		most := 0
		for _, outcome := range factor.Outcomes {
			count := 0
			for _, change := range outcome.Changes {
				if change.Field == model.Coefficient {
					count++
				}
			}
			most = max(most, count)
		}
		total += most
	}
	return total
}

func (s size) check(memory float64) error {
	bytes := s.columns*bytesPerColumn + s.rows*bytesPerRow + s.terms*bytesPerTerm + s.scenarios*bytesPerScenario
	if bytes <= memory && max(s.columns, s.rows, s.terms) <= math.MaxInt32 {
		return nil
	}
	return &model.InputError{Message: fmt.Sprintf(
		"the extensive form of %.7g scenarios is too large: %.3g columns, %.3g rows and %.3g nonzeros need about "+
			"%.3g GB, and there are %.3g GB; take a sample with --samples N, or solve with a decomposition method",
		s.scenarios, s.columns, s.rows, s.terms, bytes/1e9, memory/1e9)}
}

// memoryLimit returns the least of the machine's memory, the container's and GOMEMLIMIT, in bytes.
func memoryLimit() float64 {
	limit := assumedMemory
	if kilobytes, ok := numberAfter("/proc/meminfo", "MemTotal:"); ok {
		limit = kilobytes * 1024
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		if bytes, ok := numberAfter(path, ""); ok {
			limit = min(limit, bytes)
		}
	}
	return min(limit, float64(debug.SetMemoryLimit(-1)))
}

func numberAfter(path, key string) (float64, bool) {
	content, err := os.ReadFile(path)
	_, rest, _ := strings.Cut(string(content), key)
	words := strings.Fields(rest)
	if err != nil || len(words) == 0 {
		return 0, false
	}
	number, err := strconv.ParseFloat(words[0], 64)
	return number, err == nil
}
