package main

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
)

// hardware describes the machine, as far as it tells.
func hardware() string {
	parts := []string{
		cmp.Or(procField("/proc/cpuinfo", "model name"), "unknown processor"),
		fmt.Sprintf("%d cores", runtime.GOMAXPROCS(0)),
	}
	if kilobytes, err := strconv.Atoi(strings.TrimSuffix(procField("/proc/meminfo", "MemTotal"), " kB")); err == nil {
		parts = append(parts, fmt.Sprintf("%.0f GiB of memory", float64(kilobytes)/(1<<20)))
	}
	parts = append(parts, runtime.GOOS+"/"+runtime.GOARCH, runtime.Version())
	return "Hardware: " + strings.Join(parts, ", ") + ". One thread unless a row says otherwise."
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
