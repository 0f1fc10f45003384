package convex

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sunder-opt/sunder/internal/convex/interval"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/model"
)

// A quadratic form xᵀQx is Σ λₖ(vₖᵀDx)², where D scales Q to a unit diagonal and λₖ, vₖ are the eigenpairs of the
// scaled matrix. It is convex exactly if no λₖ is negative. If Q's entries are spans, no eigenvalue is further from
// that of their middles than the greatest row sum of their radii.

// unit stands for a column that is always 1, so that a quadratic form can hold linear and constant terms.
const unit = -1

// quadratic is a sparse symmetric matrix by rows, with a term that each row comes from.
type quadratic struct {
	rows    map[int32]map[int32]span
	sources map[int32]*model.Expression
}

func newQuadratic() quadratic {
	return quadratic{map[int32]map[int32]span{}, map[int32]*model.Expression{}}
}

func (a *atom) isQuadratic() bool { return a.kind == productOf || a.isSquare() && a.args[0].isAffine() }

// add adds by × f × g, for two lists of terms.
func (q quadratic) add(by span, f, g []term, source *model.Expression) {
	for _, s := range f {
		for _, t := range g {
			half := s.by.Mul(t.by).Mul(by).Scale(0.5)
			for _, at := range [][2]int32{{s.column, t.column}, {t.column, s.column}} {
				if q.rows[at[0]] == nil {
					q.rows[at[0]] = map[int32]span{}
				}
				q.rows[at[0]][at[1]] = netSum(q.rows[at[0]][at[1]], half)
				if q.sources[at[0]] == nil || s.column != t.column || by.Lo < 0 { // the likeliest culprit
					q.sources[at[0]] = source
				}
			}
		}
	}
}

// settle rewrites a form's products, and its squares if their signs differ, as squares of independent directions.
func (a *analyst) settle(f form) form {
	products, rising, falling := false, false, false
	for k := range f.atoms {
		if t := &f.atoms[k]; t.isQuadratic() {
			products, rising, falling = products || t.kind == productOf, rising || t.by.Hi > 0, falling || t.by.Lo < 0
		}
	}
	if !products && (!rising || !falling) {
		return f
	}
	q, rest := newQuadratic(), form{constant: f.constant, terms: slices.Clone(f.terms)}
	for _, t := range f.atoms {
		if !t.isQuadratic() {
			rest.atoms = append(rest.atoms, t)
			continue
		}
		g, h := t.args[0], t.args[len(t.args)-1]
		q.add(t.by, g.terms, h.terms, t.source)
		rest.add(t.by.Mul(g.constant), h)
		rest.add(t.by.Mul(h.constant), form{terms: g.terms})
	}
	rest.merge()
	rest.atoms = append(rest.atoms, a.squares(q)...)
	return rest
}

// roots writes f as a sum of squares, if it can, and returns what is squared.
func (a *analyst) roots(f form) ([]form, bool) {
	f = a.settle(f)
	if f.against(1) != nil || slices.ContainsFunc(f.atoms, func(t atom) bool { return !t.isSquare() }) {
		return nil, false
	}
	if len(f.terms) > 0 || f.constant.Lo < 0 { // complete the squares
		whole := func(g form) []term { return append(slices.Clip(g.terms), term{unit, g.constant}) }
		q, completed := newQuadratic(), form{}
		q.add(interval.Point(1), whole(f), whole(constantForm(interval.Point(1))), &a.function.Expression)
		for _, t := range f.atoms {
			if t.isQuadratic() {
				q.add(t.by, whole(t.args[0]), whole(t.args[0]), t.source)
			} else {
				completed.atoms = append(completed.atoms, t)
			}
		}
		completed.atoms = append(completed.atoms, a.squares(q)...)
		if f = completed; f.against(1) != nil {
			return nil, false
		}
	}
	var roots []form
	for _, t := range f.atoms {
		roots = append(roots, t.args[0].times(t.by.Pow(0.5)))
	}
	if f.constant.Hi > 0 {
		roots = append(roots, constantForm(f.constant.Pow(0.5)))
	}
	return roots, true
}

// squares splits a quadratic form, one connected block of its columns at a time.
func (a *analyst) squares(q quadratic) []atom {
	var atoms []atom
	seen := map[int32]bool{}
	for _, first := range slices.Sorted(maps.Keys(q.rows)) {
		if seen[first] {
			continue
		}
		seen[first] = true
		block := []int32{first}
		for k := 0; k < len(block); k++ {
			for j, entry := range q.rows[block[k]] {
				if !seen[j] && !entry.Is(0) {
					seen[j], block = true, append(block, j)
				}
			}
		}
		slices.Sort(block)
		atoms = append(atoms, a.split(q, block)...)
	}
	return atoms
}

// scales returns D. A zero on the diagonal gets the scale that makes its row's other entries count.
func (q quadratic) scales(block []int32) []float64 {
	root := func(j int32) float64 { return math.Sqrt(q.rows[j][j].Size()) }
	scales := make([]float64, len(block))
	for i, row := range block {
		if scales[i] = root(row); scales[i] > 0 {
			continue
		}
		for j, entry := range q.rows[row] {
			if root(j) > 0 {
				scales[i] = max(scales[i], entry.Size()/root(j))
			} else {
				scales[i] = max(scales[i], math.Sqrt(entry.Size()))
			}
		}
	}
	return scales
}

func (a *analyst) split(q quadratic, block []int32) []atom {
	n, source := len(block), q.sources[block[len(block)-1]]
	square := func(by span, direction form) atom {
		return atom{
			by: by, kind: scalarOf, scalar: scalar{power, 2}, args: []form{direction},
			values: a.values(direction).Pow(2), mixed: n > 1, source: source,
		}
	}
	along := func(direction *form, column int32, by float64) {
		if column == unit {
			direction.constant = interval.Point(by)
		} else {
			direction.terms = append(direction.terms, term{column, interval.Point(by)})
		}
	}
	if n == 1 {
		var direction form
		along(&direction, block[0], 1)
		if by := q.rows[block[0]][block[0]]; !by.Is(0) {
			return []atom{square(by, direction)}
		}
		return nil
	}
	scales, middle, radius := q.scales(block), mat.NewSymDense(n, nil), 0.0
	for i, row := range block {
		sum := 0.0
		for k, column := range block {
			entry := q.rows[row][column].Scale(1 / scales[i] / scales[k])
			middle.SetSym(i, k, entry.Mid())
			sum += entry.Width() / 2
		}
		radius = max(radius, sum)
	}
	var eigen mat.EigenSym
	if !interval.Point(radius).Finite() || !eigen.Factorize(middle, true) {
		a.refuse(source, "is part of a quadratic form whose eigenvalues cannot be computed; rescale it")
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	noise := tolerance.Cancellation * max(-values[0], values[n-1])
	signal := func(v float64) float64 {
		if math.Abs(v) <= noise {
			return 0
		}
		return v
	}
	var atoms []atom
	for k, value := range values {
		by, largest := span{Lo: signal(value - radius), Hi: signal(value + radius)}, 0.0
		if by.Is(0) {
			continue
		}
		for i := range block {
			largest = max(largest, math.Abs(vectors.At(i, k)*scales[i]))
		}
		var direction form
		for i, column := range block {
			if v := vectors.At(i, k); math.Abs(v) > roundoff*float64(n) {
				along(&direction, column, v*scales[i]/largest)
			}
		}
		atoms = append(atoms, square(by.Scale(largest*largest), direction))
	}
	return atoms
}
