package generate

// The illustrative example of Li and Grossmann, with equally likely demands from 0 to 3. The recourse picks one disc
// from each of two pairs, and a point in both. Buying both capacities in full reaches the point (1, 1), which lies in
// the discs around (1, 0) and (0, 1), and any demand can go unmet at a price, so the problem is feasible.

// Convex returns the model file of the convex example with a number of scenarios.
func Convex(scenarios int, seed uint64) (string, error) {
	if err := checkListed(mostListed, []count{{"scenarios", scenarios}}); err != nil {
		return "", err
	}
	p := newPage(seed, "The convex mixed-binary example of Li and Grossmann.", "convex_%d_s%d", scenarios, seed)
	p.WriteString(convexModel)
	for range scenarios {
		p.line("  - {demand: %v}", p.amount(0, 30_000)/10_000)
	}
	return p.String(), nil
}

const convexModel = `sets:
  goods: 1..2
  pairs: 1..2
parameters:
  room[goods]: [4, 2]
  # The centres of the disc that a pair's switch turns on, and of the one that it turns off.
  on[pairs, goods]: [[3, 2], [0, 1]]
  off[pairs, goods]: [[1, 0], [4, 1]]
first_stage:
  variables:
    size[g in goods]:
      upper: room[g]
    buy[goods]: binary
  minimize: sum(size[g] + 3*buy[g] for g in goods)
  constraints:
    - size[g] <= room[g]*buy[g] for g in goods
second_stage:
  variables:
    make[goods]: continuous
    short: continuous
    switch[pairs]: binary
  minimize: make[1] - 12*make[2] + 100*short + 3*switch[1] - 3*switch[2]
  constraints:
    - make[g] <= size[g] for g in goods
    - sum((make[g] - on[k, g])^2 for g in goods) <= 1 + 16*(1 - switch[k]) for k in pairs
    - sum((make[g] - off[k, g])^2 for g in goods) <= 1 + 16*switch[k] for k in pairs
    - sum(make[g] for g in goods) + short >= demand
scenarios:
`
