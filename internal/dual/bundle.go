package dual

// The bundle's model. With the copies (z_jk, f_jk) found so far, a centre λ̂ and some distributions P_m, the next step is
//
//	max Σ_j v_j − ρ_j/2·‖λ_j − λ̂_j‖²   s.t.   v_j + λ_j·z_jk ≤ p_j·f_jk,   Σ_j λ_j = 0,   p = Σ_m α_m·P_m,
//
// for α in the simplex. The first constraints' multipliers w_jk mix each scenario's copies, and that of the sum is the
// first stage x on which the mixtures nearly agree. The scenarios meet only in x and α, so a primal-dual interior-point
// method eliminates them one by one, at a cost that is linear in their number. Stopping it early is harmless, and gives
// steps that are better centred than a vertex.

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	mostIterations = 60
	// toBoundary is how far a step goes towards the boundary.
	toBoundary = 0.95
	// accuracyShare is the part of the promise that the duality gap may be at the end.
	accuracyShare = 0.2
)

type bundle struct {
	columns       int
	blocks        []block
	distributions [][]float64
	// alpha mixes the distributions to p, and shortfall has its reduced costs.
	alpha, shortfall, p []float64
}

// block is a scenario's part. Each point is a copy followed by minus its cost, and goes with the prices followed by p_j.
type block struct {
	importance, stiffness float64
	points                []float64
	centre, price         []float64
	weight, slack         []float64
	// The rest belongs to one Newton step. The system is the points' covariance, swept on the prices.
	mean, system, pull, priceStep []float64
	weightStep, slackStep         []float64
	lift                          float64
}

func (k *block) allocate(columns, copies int) {
	size := columns + 1
	all := make([]float64, (size+4)*copies+size*(size+5))
	take := func(n int) (part []float64) {
		part, all = all[:n:n], all[n:]
		return part
	}
	k.points, k.centre, k.price = take(size*copies), take(columns), take(size)
	k.weight, k.slack, k.weightStep, k.slackStep = take(copies), take(copies), take(copies), take(copies)
	k.mean, k.system, k.pull, k.priceStep = take(size), take(size*size), take(size), take(size)
}

func (k *block) point(c int) []float64 { return k.points[c*len(k.price) : (c+1)*len(k.price)] }

// least is the scenario's value under its prices, as far as its copies know.
func (k *block) least() float64 {
	least := math.Inf(1)
	for c := range k.weight {
		least = min(least, -floats.Dot(k.point(c), k.price))
	}
	return least
}

func (b *bundle) value() float64 {
	sum := 0.0
	for j := range b.blocks {
		sum += b.blocks[j].least()
	}
	return sum
}

func (b *bundle) mixedCosts() []float64 {
	costs := make([]float64, len(b.blocks))
	for j := range b.blocks {
		for c, weight := range b.blocks[j].weight {
			costs[j] -= weight * b.blocks[j].point(c)[b.columns]
		}
	}
	return costs
}

// solve ends once the duality gap is small beside the promise over height, or beside the gap of the box.
func (b *bundle) solve(ctx context.Context, height, gap float64) error {
	barrier := b.start(gap)
	for iteration, unmet := 0, 1.0; iteration < mostIterations && ctx.Err() == nil; iteration++ {
		length := b.step(barrier)
		if length == 0 {
			break
		}
		products, count := floats.Dot(b.alpha, b.shortfall), float64(len(b.alpha))
		for j := range b.blocks {
			k := &b.blocks[j]
			products, count = products+floats.Dot(k.weight, k.slack), count+k.importance*float64(len(k.weight))
		}
		if unmet *= 1 - length; unmet < 1e-3 && products < accuracyShare*max(b.value()-height, worthShare*gap/4) {
			break
		}
		barrier = products / count * min(max((1-length)*(1-length), 0.1), 0.7)
	}
	return ctx.Err()
}

// start goes to the centre, and returns a barrier parameter that suits it.
func (b *bundle) start(gap float64) (barrier float64) {
	count := len(b.distributions)
	b.alpha, b.shortfall, b.p = make([]float64, count), make([]float64, count), make([]float64, len(b.blocks))
	for m, p := range b.distributions {
		b.alpha[m] = 1 / float64(count)
		floats.AddScaled(b.p, b.alpha[m], p)
	}
	barrier = max(gap, 1/(b.blocks[0].stiffness*b.blocks[0].importance)) / 4
	for m := range b.shortfall {
		b.shortfall[m] = barrier / b.alpha[m]
	}
	for j := range b.blocks {
		k := &b.blocks[j]
		copy(k.price, k.centre)
		k.price[b.columns] = b.p[j]
		floor := k.least() - barrier*k.importance*float64(len(k.weight))
		for c := range k.weight {
			k.slack[c] = -floats.Dot(k.point(c), k.price) - floor
			k.slack[c] = max(k.slack[c], barrier*k.importance)
			k.weight[c] = 1 / k.slack[c]
		}
		floats.Scale(1/floats.Sum(k.weight), k.weight)
	}
	return barrier
}

// step takes a Newton step towards the central path, and returns its length.
func (b *bundle) step(barrier float64) float64 {
	n, count := b.columns, len(b.alpha)
	size := n + count + 1 // the unknowns are x, the change of α, and the multiplier of its sum
	system, right := make([]float64, size*size), make([]float64, size)
	for j := range b.blocks {
		k := &b.blocks[j]
		k.eliminate(barrier * k.importance)
		for i := range n {
			for l, v := range k.system[i*(n+1):][:n] {
				system[i*size+l] += v
			}
			right[i] += k.pull[i] - k.price[i]
		}
		for m := 0; m < count && count > 1; m++ {
			weight := b.distributions[m][j]
			for i := range n {
				system[i*size+n+m] -= weight * k.system[i*(n+1)+n]
				system[(n+m)*size+i] += weight * k.system[i*(n+1)+n]
			}
			for l, other := range b.distributions {
				system[(n+m)*size+n+l] += weight * other[j] * max(0, k.system[n*(n+1)+n])
			}
			right[n+m] -= weight * k.pull[n]
		}
	}
	for m, alpha := range b.alpha {
		system[(n+m)*(size+1)] += b.shortfall[m] / alpha
		system[(n+m)*size+size-1], system[(size-1)*size+n+m] = 1, 1
		right[n+m] += barrier / alpha
	}
	var solution mat.VecDense
	_ = solution.SolveVec(mat.NewDense(size, size, system), mat.NewVecDense(size, right)) // it warns of the condition
	return b.advance(solution.RawVector().Data, barrier)
}

func (b *bundle) advance(solution []float64, barrier float64) float64 {
	x, alphaStep := solution[:b.columns], solution[b.columns:len(solution)-1]
	shortfallStep, pStep := make([]float64, len(b.alpha)), make([]float64, len(b.p))
	for m, alpha := range b.alpha {
		if len(b.alpha) == 1 {
			alphaStep[m] = 0
		}
		shortfallStep[m] = (barrier-b.shortfall[m]*alphaStep[m])/alpha - b.shortfall[m]
		floats.AddScaled(pStep, alphaStep[m], b.distributions[m])
	}
	length := longest(longest(1/toBoundary, b.alpha, alphaStep), b.shortfall, shortfallStep)
	for j := range b.blocks {
		k := &b.blocks[j]
		k.substitute(x, pStep[j], barrier*k.importance)
		length = longest(longest(length, k.weight, k.weightStep), k.slack, k.slackStep)
	}
	if length *= toBoundary; !(length > 0) {
		return 0
	}
	floats.AddScaled(b.alpha, length, alphaStep)
	floats.AddScaled(b.shortfall, length, shortfallStep)
	clear(b.p)
	for m, p := range b.distributions { // p must stay in the ambiguity set, whatever the step's errors
		floats.AddScaled(b.p, b.alpha[m]/floats.Sum(b.alpha), p)
	}
	for j := range b.blocks {
		k := &b.blocks[j]
		floats.AddScaled(k.price, length, k.priceStep)
		floats.AddScaled(k.weight, length, k.weightStep)
		floats.AddScaled(k.slack, length, k.slackStep)
	}
	return length
}

// longest shortens a step so that the values stay positive. It is 0 for a step that is not a number.
func longest(length float64, values, steps []float64) float64 {
	for i, step := range steps {
		if !(math.Abs(step) <= math.MaxFloat64) {
			return 0
		}
		if values[i]+length*step < 0 {
			length = -values[i] / step
		}
	}
	return length
}

// eliminate solves the scenario's Newton equations for given x and p_j. Afterwards the system holds the inverse of its
// block on the prices, bordered by their response to p_j.
func (k *block) eliminate(barrier float64) {
	size := len(k.price)
	n, mean, pull, offset := size-1, k.mean, k.pull[:size], k.priceStep[:size]
	clear(mean)
	clear(k.system)
	total, centring := 0.0, 0.0
	for c, weight := range k.weight {
		d := weight / k.slack[c]
		total, centring = total+d, centring+barrier/k.slack[c]
		for i, v := range k.point(c) {
			mean[i] += d * v
		}
	}
	for i := range mean {
		mean[i] /= total
		pull[i] = mean[i]
	}
	k.lift = (1 - centring) / total
	for c, weight := range k.weight {
		inverse := 1 / k.slack[c]
		for i, v := range k.point(c) {
			offset[i] = v - mean[i]
			pull[i] += barrier * inverse * offset[i]
			scaled, row := weight*inverse*offset[i], k.system[i*size:][:i+1]
			for l := range row {
				row[l] += scaled * offset[l]
			}
		}
	}
	for i := range size {
		for l := range i {
			k.system[l*size+i] = k.system[i*size+l]
		}
	}
	for i := range n {
		k.system[i*size+i] += k.stiffness
		pull[i] += k.stiffness * (k.price[i] - k.centre[i])
	}
	for i := range n { // Gauss-Jordan in place; no pivot can be less than the stiffness but for rounding
		row := k.system[i*size:][:size]
		inverse := 1 / max(row[i], k.stiffness)
		row[i], pull[i] = 1, pull[i]*inverse
		for l := range row {
			row[l] *= inverse
		}
		for r := range size {
			if other := k.system[r*size:][:size]; r != i {
				factor := other[i]
				other[i], pull[r] = 0, pull[r]-factor*pull[i]
				for l, v := range row {
					other[l] -= factor * v
				}
			}
		}
	}
}

// substitute finds the scenario's steps from x and that of p_j.
func (k *block) substitute(x []float64, pStep, barrier float64) {
	size, n := len(k.price), len(x)
	for i := range n {
		k.priceStep[i] = floats.Dot(k.system[i*size:][:n], x) - k.pull[i] - k.system[i*size+n]*pStep
	}
	k.priceStep[n] = pStep
	for c, weight := range k.weight {
		fall := k.lift
		for i, v := range k.point(c) {
			fall += (v - k.mean[i]) * k.priceStep[i]
		}
		k.slackStep[c], k.weightStep[c] = -fall, (barrier+weight*fall)/k.slack[c]-weight
	}
}
