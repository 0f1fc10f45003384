package gauge

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
)

// Hardware describes the machine, as far as it tells.
func Hardware() string {
	parts := []string{
		cmp.Or(procField("/proc/cpuinfo", "model name"), "unknown processor"),
		fmt.Sprintf("%d cores", runtime.GOMAXPROCS(0)),
	}
	if memory := Gibibytes(); memory > 0 {
		parts = append(parts, fmt.Sprintf("%.0f GiB of memory", memory))
	}
	parts = append(parts, runtime.GOOS+"/"+runtime.GOARCH, runtime.Version())
	return strings.Join(parts, ", ")
}

// Gibibytes returns the machine's memory, or 0 if it does not tell.
func Gibibytes() float64 {
	kilobytes, _ := strconv.ParseFloat(strings.TrimSuffix(procField("/proc/meminfo", "MemTotal"), " kB"), 64)
	return kilobytes / (1 << 20)
}

func procField(path, key string) string {
	text, _ := os.ReadFile(path) // absent outside Linux
	for line := range strings.Lines(string(text)) {
		if name, value, _ := strings.Cut(line, ":"); strings.TrimSpace(name) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
