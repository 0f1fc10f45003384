package outer

// Simulated annealing over the binary columns. Where many solutions share the bound, as in packing, branching gives no
// hint of where one lies, and a million cheap moves find it sooner than a thousand nodes.
//
// A row that takes exactly one of its binaries makes them a choice, and every other binary is a choice between itself
// and nothing. A move changes one choice, or two: the second makes room in a row that the first has entered. The energy
// is the cost plus a penalty for each row's violation. The other columns stay at the LP's values.

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// binaryShare is the part of the columns that must be binary for the moves to say much.
	binaryShare = 0.7
	// movesPerDashNode and movesPerNode are the moves that go with a node on the tableau, and with one of the others.
	movesPerDashNode = 40
	movesPerNode     = 500
	// The temperature falls from hottest to coldest times the mean cost.
	hottest = 0.15
	coldest = 0.04
)

// none is the option of a choice that sets no column.
const none = -1

type entry struct {
	row   int32
	value float64
}

type annealer struct {
	cost    []float64
	rows    []lp.Row
	entries [][]entry // by column, without the rows that are choices
	penalty []float64
	// options has each choice's columns, chosen the one that is set, and choice the choice of each column, or none.
	options        [][]int32
	chosen, choice []int32
	random         *rand.Rand

	z, activity     []float64
	value, violated float64
}

// anneal searches from the LP's solution z, and offers the best feasible point that it meets.
func (t *search) anneal(ctx context.Context, z []float64, moves int) error {
	a := t.newAnnealer(z)
	if a == nil {
		return nil
	}
	scale := 0.0
	for _, c := range a.cost {
		scale += math.Abs(c) / float64(len(a.cost))
	}
	a.weigh(scale)
	var best []float64
	least, enough := t.cutoff(), t.rootBound+t.step*(1-stepMargin)+tolerance.AbsoluteGap
	heat, cooling := hottest*scale, math.Pow(coldest/hottest, 1/float64(moves))
	for move := 0; move < moves && least > enough && (move%4096 != 0 || ctx.Err() == nil); move++ {
		if heat *= cooling; a.try(heat) && a.violated <= tolerance.Certificate*scale && a.value < least {
			best, least = append(best[:0], a.z...), a.value
		}
	}
	if best == nil {
		return nil
	}
	copy(t.nodeLower, t.rootLower)
	copy(t.nodeUpper, t.rootUpper)
	return t.complete(ctx, best)
}

func (t *search) newAnnealer(z []float64) *annealer {
	a := &annealer{
		cost: make([]float64, len(z)), entries: make([][]entry, len(z)), choice: slices.Repeat([]int32{none}, len(z)),
		z: slices.Clone(z), random: rand.New(rand.NewPCG(uint64(t.best.Nodes), uint64(t.goal.Nodes))), value: t.program.Constant,
	}
	binary := func(j int32) bool { return t.whole[j] && t.program.Lower[j] == 0 && t.program.Upper[j] == 1 }
	for _, row := range t.program.Rows[:t.structural] {
		exclusive := row.Upper == 1 && len(row.Index) > 1 && row.Lower <= 1
		for k, j := range row.Index {
			exclusive = exclusive && row.Value[k] == 1 && binary(j) && a.choice[j] == none
		}
		if exclusive {
			a.addChoice(row.Index, row.Lower <= 0)
		} else {
			a.rows = append(a.rows, row)
		}
	}
	binaries := 0.0
	for j := range int32(len(z)) {
		switch {
		case binary(j):
			if binaries, a.cost[j] = binaries+1, t.cost[j]; a.choice[j] == none {
				a.addChoice([]int32{j}, true)
			}
		case t.whole[j]:
			a.z[j] = math.Round(z[j])
		}
	}
	if binaries == 0 || binaries < binaryShare*float64(len(z)) {
		return nil
	}
	for j, v := range a.z {
		a.value += t.cost[j] * v
	}
	for i, row := range a.rows {
		for k, j := range row.Index {
			a.entries[j] = append(a.entries[j], entry{int32(i), row.Value[k]})
		}
		a.activity = append(a.activity, row.Activity(a.z))
	}
	return a
}

// addChoice sets the column that the LP favours, and clears the others.
func (a *annealer) addChoice(columns []int32, optional bool) {
	options, favourite, most := slices.Clone(columns), int32(none), math.Inf(-1)
	if optional {
		options, most = append(options, none), 0.5
	}
	for _, j := range columns {
		if a.z[j] > most {
			favourite, most = j, a.z[j]
		}
		a.choice[j], a.z[j] = int32(len(a.options)), 0
	}
	if favourite != none {
		a.z[favourite] = 1
	}
	a.options, a.chosen = append(a.options, options), append(a.chosen, favourite)
}

// weigh makes a violation by a row's mean coefficient cost more than a mean column can gain.
func (a *annealer) weigh(meanCost float64) {
	const margin = 2
	for i, row := range a.rows {
		sum, count := 0.0, 0.0
		for k, j := range row.Index {
			if a.choice[j] != none {
				sum, count = sum+math.Abs(row.Value[k]), count+1
			}
		}
		a.penalty = append(a.penalty, 0)
		if sum > 0 {
			a.penalty[i] = margin * max(meanCost, tolerance.Feasibility) * count / sum
		}
		a.violated += a.violation(int32(i))
	}
}

func (a *annealer) violation(i int32) float64 {
	row, v := &a.rows[i], a.activity[i]
	switch {
	case v > row.Upper:
		return a.penalty[i] * (v - row.Upper)
	case v < row.Lower:
		return a.penalty[i] * (row.Lower - v)
	default:
		return 0
	}
}

// set changes a choice, and returns its earlier option.
func (a *annealer) set(choice, option int32) int32 {
	before := a.chosen[choice]
	a.chosen[choice] = option
	a.shift(before, -1)
	a.shift(option, 1)
	return before
}

func (a *annealer) shift(column int32, by float64) {
	if column == none {
		return
	}
	a.z[column] += by
	a.value += by * a.cost[column]
	for _, e := range a.entries[column] {
		a.violated -= a.violation(e.row)
		a.activity[e.row] += by * e.value
		a.violated += a.violation(e.row)
	}
}

// try makes a random move, and keeps it or not by the Metropolis rule.
func (a *annealer) try(heat float64) (kept bool) {
	before := a.value + a.violated
	first := int32(a.random.IntN(len(a.options)))
	entered := pick(a.random, a.options[first])
	if entered == a.chosen[first] {
		return false
	}
	left := a.set(first, entered)
	second, secondLeft := int32(none), int32(none)
	if rival := a.rival(entered); rival != none {
		second = a.choice[rival]
		secondLeft = a.set(second, a.refuge(second, left))
	}
	if rise := a.value + a.violated - before; rise <= 0 || rise < heat*a.random.ExpFloat64() {
		return true
	}
	if second != none {
		a.set(second, secondLeft)
	}
	a.set(first, left)
	return false
}

// rival returns a column that is set in a row which the entered one has left violated, if a few draws find one.
func (a *annealer) rival(entered int32) int32 {
	const draws = 12
	if entered == none || len(a.entries[entered]) == 0 {
		return none
	}
	i := pick(a.random, a.entries[entered]).row
	for draw := 0; draw < draws && a.violation(i) > 0; draw++ {
		if j := pick(a.random, a.rows[i].Index); j != entered && a.choice[j] != none && a.z[j] == 1 {
			return j
		}
	}
	return none
}

// refuge returns the option of a choice that takes the place of a column just left, or else any.
func (a *annealer) refuge(choice, left int32) int32 {
	if left != none && len(a.entries[left]) > 0 {
		vacated := pick(a.random, a.entries[left]).row
		for _, j := range a.options[choice] {
			if j != none && slices.ContainsFunc(a.entries[j], func(e entry) bool { return e.row == vacated }) {
				return j
			}
		}
	}
	return pick(a.random, a.options[choice])
}

func pick[T int32 | entry](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

// annealAgain gives the annealing a share of a long search, whenever that has doubled in length.
func (t *search) annealAgain(ctx context.Context) error {
	const firstNodes = 64
	if nodes := t.best.Nodes; t.rootPoint != nil && nodes >= max(firstNodes, 2*t.annealed) {
		t.annealed = nodes
		return t.anneal(ctx, t.rootPoint, movesPerNode*int(min(nodes, 1<<14)))
	}
	return nil
}
