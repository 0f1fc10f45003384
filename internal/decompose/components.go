package decompose

import (
	"slices"

	"github.com/sunder-opt/sunder/pkg/model"
)

// part is a set of second-stage columns and rows, in the problem's numbering, that no row ties to any other.
type part struct {
	columns, rows []int
}

// addedTerms returns, for each row that has any, the columns whose coefficient some outcome makes nonzero.
func (s *staging) addedTerms() map[int][]int {
	seen := map[model.Target]bool{}
	added := map[int][]int{}
	for _, factor := range s.Factors {
		for _, outcome := range factor.Outcomes {
			for _, change := range outcome.Changes {
				if change.Field == model.Coefficient && change.Value != 0 && !seen[change.Target] {
					seen[change.Target] = true
					added[change.Row] = append(added[change.Row], change.Column)
				}
			}
		}
	}
	return added
}

// components returns the connected parts of the second stage, in the order of their first columns; rows without a
// second-stage column come last, each alone.
func (s *staging) components(added map[int][]int) []part {
	n := len(s.Columns)
	sets := newForest(n + len(s.Rows))
	for i, row := range s.Rows {
		for _, term := range row.Terms {
			if s.links(term) {
				sets.join(term.Column, n+i)
			}
		}
		for _, j := range added[i] {
			if !s.isFirst(j) {
				sets.join(j, n+i)
			}
		}
	}
	var parts []part
	number := make([]int, len(sets))
	for node := range sets {
		if node < n && s.isFirst(node) || node >= n && !s.secondRow[node-n] {
			continue
		}
		root := sets.root(node)
		if root == node {
			number[root] = len(parts)
			parts = append(parts, part{})
		}
		if p := &parts[number[root]]; node < n {
			p.columns = append(p.columns, node)
		} else {
			p.rows = append(p.rows, node-n)
		}
	}
	return parts
}

// forest is a set of disjoint sets, each rooted at its least member.
type forest []int

func newForest(size int) forest {
	f := make(forest, size)
	for node := range f {
		f[node] = node
	}
	return f
}

func (f forest) root(node int) int {
	for f[node] != node {
		f[node] = f[f[node]]
		node = f[node]
	}
	return node
}

func (f forest) join(a, b int) {
	a, b = f.root(a), f.root(b)
	f[max(a, b)] = min(a, b)
}

const (
	tinySize   = 8   // columns and rows up to which a component costs more in overhead than in pivots
	tinyCrowd  = 32  // tiny components under the same factors up to which each is still worth its own cuts
	bundleSize = 256 // columns and rows at which a bundle is full
)

// bundle joins crowds of tiny components that the same factors touch. It returns nil if it finds no crowd.
func bundle(parts []part, drafts []draft) []part {
	keys := make([]string, len(parts))
	crowd := map[string]int{}
	crowded := false
	for k, p := range parts {
		if len(p.columns)+len(p.rows) <= tinySize && drafts[k].Knapsack() == nil {
			keys[k] = string(drafts[k].touching.appendTo([]byte{0}))
			crowd[keys[k]]++
			crowded = crowded || crowd[keys[k]] > tinyCrowd
		}
	}
	if !crowded {
		return nil
	}
	var bundles []part
	filling := map[string]int{}
	for k, p := range parts {
		if crowd[keys[k]] <= tinyCrowd {
			bundles = append(bundles, p)
			continue
		}
		at, ok := filling[keys[k]]
		if !ok || len(bundles[at].columns)+len(bundles[at].rows) >= bundleSize {
			at = len(bundles)
			filling[keys[k]] = at
			bundles = append(bundles, part{})
		}
		bundles[at] = part{slices.Concat(bundles[at].columns, p.columns), slices.Concat(bundles[at].rows, p.rows)}
	}
	return bundles
}
