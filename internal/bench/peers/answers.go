package main

import (
	"encoding/json"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// answer is what a solver's output says of a minimisation. A nil number is unknown or infinite.
type answer struct {
	Status    string   `json:"status"` // in the solver's words
	Optimal   bool     `json:"optimal"`
	Objective *float64 `json:"objective"` // of a feasible solution
	Bound     *float64 `json:"bound"`
}

// readSunder skips the warnings before the result.
func readSunder(output string) (a answer) {
	start := strings.Index("\n"+output, "\n{")
	if start < 0 || json.NewDecoder(strings.NewReader(output[start:])).Decode(&a) != nil {
		return answer{}
	}
	a.Optimal = a.Status == "optimal"
	return a
}

func readHighs(output string) answer {
	if status := after(output, `Model status +:`); status != "" {
		return ofLP(status, status == "Optimal", after(output, `Objective value +:`))
	}
	status := after(output, `  Status `)
	return answer{status, status == "Optimal", number(after(output, `  Primal bound`)), number(after(output, `  Dual bound`))}
}

// readCbc leaves out the bound, which Cbc rounds to three decimals.
func readCbc(output string) answer {
	if status := after(output, `Result -`); status != "" {
		return answer{Status: status, Optimal: strings.HasPrefix(status, "Optimal solution found"),
			Objective: number(after(output, `Objective value:`))}
	}
	ends := regexp.MustCompile(`(?m)^(\w+) objective (\S+) - \d+ iterations`).FindAllStringSubmatch(output, -1)
	if ends == nil {
		return answer{}
	}
	end := ends[len(ends)-1]
	return ofLP(end[1], end[1] == "Optimal", end[2])
}

// ofLP drops the objective of an unfinished solve, whose last point need not be feasible.
func ofLP(status string, optimal bool, objective string) answer {
	if !optimal {
		return answer{Status: status}
	}
	return answer{Status: status, Optimal: true, Objective: number(objective)}
}

func readSCIP(output string) answer {
	_, status, _ := strings.Cut(after(output, `SCIP Status +:`), "[")
	status, _, _ = strings.Cut(status, "]")
	return answer{status, status == "optimal solution found" || status == "gap limit reached",
		number(after(output, `Primal Bound +:`)), number(after(output, `Dual Bound +:`))}
}

// readSCIPBenders checks that the decomposition ran on the whole problem: SCIP's shell goes on past a setting that it
// does not know, and solves the core alone if it cannot use the STOCH file.
func readSCIPBenders(output string) answer {
	switch {
	case !strings.Contains(output, "usebenders = TRUE"):
		return answer{Status: "the decomposition was not switched on"}
	case strings.Contains(output, "without stochastic information"):
		return answer{Status: "the STOCH file was not used"}
	}
	return readSCIP(output)
}

// after returns the rest of the last line that starts with the pattern.
func after(output, pattern string) string {
	lines := regexp.MustCompile(`(?m)^`+pattern+`(.*)$`).FindAllStringSubmatch(output, -1)
	if lines == nil {
		return ""
	}
	return strings.TrimSpace(lines[len(lines)-1][1])
}

// number reads the first word. SCIP's infinity, 1e20, is the least of the solvers'.
func number(text string) *float64 {
	word, _, _ := strings.Cut(text, " ")
	if value, err := strconv.ParseFloat(word, 64); err == nil && math.Abs(value) < 1e20 {
		return &value
	}
	return nil
}
