package main

import (
	"fmt"
	"slices"
	"strings"
)

// The families.
const (
	linear   = "lp"
	snip     = "snip"
	location = "location"
	recourse = "integer"
)

// problem is one row of the table.
type problem struct {
	family, name string
	path         string   // below the folder of instances
	generate     []string // the flags of "sunder generate snip" that make it from the tables at path
	samples      int
	// maximize marks a maximisation whose file does not say so.
	maximize bool
	// plain gives Sunder the peers' MPS file, in which it has to find the structure.
	plain bool
}

func problems() []problem {
	smps := func(family, name string, samples int) problem {
		return problem{family: family, name: name, path: "smps/" + name, samples: samples}
	}
	saphir := smps(linear, "saphir_50", 0)
	saphir.maximize = true
	list := []problem{smps(linear, "stormG2_1000", 0), smps(linear, "4node_4096", 0), smps(linear, "rand0_2000", 0),
		saphir, smps(linear, "ssn", 1000), smps(linear, "20term", 1000)}
	for _, network := range []string{"0", "1"} {
		for _, variant := range []string{"3", "4"} {
			for _, budget := range []string{"30", "60", "90"} {
				list = append(list, problem{family: snip, name: "snip:" + network + ":" + variant + ":" + budget,
					path: "snip", generate: []string{"--network", network, "--variant", variant, "--budget", budget}})
			}
		}
	}
	for _, name := range []string{"ga250c-1", "gs250c-1"} {
		for _, plain := range []bool{false, true} {
			list = append(list, problem{family: location, name: name, path: "uflp/" + name, plain: plain})
		}
	}
	for _, name := range []string{"sslp_15_45_15", "sslp_10_50_100", "sslp_10_50_1000", "dcap233_200"} {
		list = append(list, smps(recourse, name, 0))
	}
	return list
}

// gap is Sunder's default for the problem, and is asked of every solver.
func (p problem) gap() float64 {
	if p.family == linear {
		return 1e-6
	}
	return 1e-4
}

// label tells the problem from every other.
func (p problem) label() string {
	switch {
	case p.plain:
		return p.name + ".mps"
	case p.samples > 0:
		return fmt.Sprintf("%s:%d", p.name, p.samples)
	}
	return p.name
}

// choose keeps the problems that one of the comma-separated words picks. A word that is a whole family's or problem's
// name picks just that, and any other picks the labels that contain it.
func choose(all []problem, only string) ([]problem, error) {
	picked := map[string]bool{}
	for word := range strings.SplitSeq(only, ",") {
		matches := func(p problem) bool { return word == p.family || word == p.name }
		if !slices.ContainsFunc(all, matches) {
			matches = func(p problem) bool { return strings.Contains(p.label(), word) }
		}
		if !slices.ContainsFunc(all, matches) || word == "" && only != "" {
			return nil, fmt.Errorf("no family or problem is named %q; there are\n%s", word, catalogue(all))
		}
		for _, p := range all {
			picked[p.label()] = picked[p.label()] || matches(p)
		}
	}
	return slices.DeleteFunc(all, func(p problem) bool { return !picked[p.label()] }), nil
}

// catalogue has a line for each family.
func catalogue(all []problem) string {
	var text strings.Builder
	for k, p := range all {
		if k == 0 || p.family != all[k-1].family {
			text.WriteString("\n" + p.family + ":")
		}
		text.WriteString(" " + p.label())
	}
	return strings.TrimSpace(text.String())
}
