package model

import (
	"slices"
	"strconv"
)

// mostFactorsNamed keeps a scenario's name short enough for a message.
const mostFactorsNamed = 6

// Scenario returns the combination of the factors' outcomes with the given index, from 0 to below
// [Problem.ScenarioCount]. The last factor varies fastest. Its changes may be shared with p, and must not be altered.
//
// With one factor it has its outcome's name. Otherwise its name is its number from 1, followed, where the factors are
// few, by the outcome taken from each: "6 (DEMAND #2, PRICE #3)".
func (p *Problem) Scenario(index int64) Outcome {
	if len(p.Factors) == 1 {
		outcome := p.Factors[0].Outcomes[index]
		if outcome.Name == "" {
			outcome.Name = strconv.FormatInt(index+1, 10)
		}
		return outcome
	}
	picks := make([]int, len(p.Factors))
	size, rest := 0, index
	for f, factor := range slices.Backward(p.Factors) {
		count := int64(len(factor.Outcomes))
		picks[f], rest = int(rest%count), rest/count
		size += len(factor.Outcomes[picks[f]].Changes)
	}
	scenario := Outcome{Name: p.scenarioName(index, picks), Probability: 1, Changes: slices.Grow([]Change(nil), size)}
	for f, pick := range picks {
		outcome := &p.Factors[f].Outcomes[pick]
		scenario.Probability *= outcome.Probability
		scenario.Changes = append(scenario.Changes, outcome.Changes...)
	}
	return scenario
}

func (p *Problem) scenarioName(index int64, picks []int) string {
	name := strconv.AppendInt(make([]byte, 0, 128), index+1, 10)
	if len(picks) == 0 || len(picks) > mostFactorsNamed {
		return string(name)
	}
	separator := " ("
	for f, pick := range picks {
		name, separator = append(name, separator...), ", "
		factor := &p.Factors[f]
		if factor.Name != "" {
			name = append(append(name, factor.Name...), ' ')
		}
		if own := factor.Outcomes[pick].Name; own != "" {
			name = append(name, own...)
		} else {
			name = strconv.AppendInt(append(name, '#'), int64(pick+1), 10)
		}
	}
	return string(append(name, ')'))
}
