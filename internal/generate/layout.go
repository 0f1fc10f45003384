package generate

// The constrained layout problem of Li and Grossmann, after Sawaya. Rectangles are placed apart from each other, at a
// cost for the pipes between them. Once prices are known, the design is shifted as a whole, and each rectangle must lie
// in a circle that is bought around one of the areas' centres. All of them side by side fit the largest circle, so the
// problem is feasible.

// ConstrainedLayout sizes a layout problem.
type ConstrainedLayout struct {
	Units, Areas, Scenarios int
	Seed                    uint64
}

// Layout returns the model file of a constrained layout problem.
func Layout(size ConstrainedLayout) (string, error) {
	units, areas := count{"units", size.Units}, count{"areas", size.Areas}
	if err := checkListed(mostPairs, []count{units, units}, []count{units, areas}); err != nil {
		return "", err
	}
	if err := checkListed(mostListed, []count{{"scenarios", size.Scenarios}, areas}); err != nil {
		return "", err
	}
	p := newPage(size.Seed, "Constrained layout under uncertain prices, after Li and Grossmann.",
		"layout_%d_%d_%d_s%d", size.Units, size.Areas, size.Scenarios, size.Seed)
	p.line("sets:\n  units: 1..%d\n  areas: 1..%d\nparameters:", size.Units, size.Areas)
	p.line("  length[units]: %s\n  height[units]: %s", p.list(size.Units, 3, 6, 1), p.list(size.Units, 3, 6, 1))
	p.table("pipe[units, units]", size.Units, size.Units, 10, 30, 1)
	p.WriteString(layoutModel)
	for range size.Scenarios {
		p.line("  - {price: %s}", p.list(size.Areas, 560, 1040, 1))
	}
	return p.String(), nil
}

const layoutModel = `  centre[q in areas]: 25*q - 20
  reach: max(10, sum(length[i] for i in units)/2)
  top: max(centre[q] for q in areas) + 10
  price[areas]:
first_stage:
  variables:
    x[units]: {lower: -reach, upper: reach}
    y[units]: {lower: -5, upper: top}
  minimize: sum(pipe[i, j]*(abs(x[i] - x[j]) + abs(y[i] - y[j])) for i in units, j in units if i < j)
  disjunctions:
    - for: i in units, j in units if i < j
      left[i, j]:
        - x[i] + (length[i] + length[j])/2 <= x[j]
      left[j, i]:
        - x[j] + (length[i] + length[j])/2 <= x[i]
      below[i, j]:
        - y[i] + (height[i] + height[j])/2 <= y[j]
      below[j, i]:
        - y[j] + (height[i] + height[j])/2 <= y[i]
second_stage:
  variables:
    east[units]: {lower: -reach, upper: reach}
    north[units]: {lower: -5, upper: top}
    circle[areas]: {upper: reach^2 + 400}  # the square of its radius
  minimize: sum(price[q]*circle[q] for q in areas)
  constraints:
    - east[i] - east[1] = x[i] - x[1] for i in units if i > 1
    - north[i] - north[1] = y[i] - y[1] for i in units if i > 1
  disjunctions:
    - for: i in units
      inside[i, q in areas]:
        - (east[i] + (a - 0.5)*length[i])^2 + (north[i] + (b - 0.5)*height[i] - centre[q])^2 <= circle[q]
          for a in 0..1, b in 0..1
scenarios:
`
