package adversary

// A convex cost is greatest at a vertex. A vertex is where n independent bounds and rows of the n parameters hold with
// equality, and the others, one for each row, are basic. Deciding this for one parameter after another, and then for
// the rows, reaches every vertex of any polytope in a finite tree. Under budgets a parameter's values at the vertices
// are known, so nothing need be basic, and the tree is that of the 0-1 variables in Theorem 7 of Lefebvre, Malaguti
// and Monaci.

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

// state is what is decided about a parameter or a row.
type state uint8

const (
	open state = iota
	basic
	pinned  // a parameter is at its anchor, a row at its lower side
	topmost // a row is at its upper side
)

// blocked is the weight of a direction in which no step is known to be harmless.
const blocked = 1 / tolerance.WorstCase

// face is a node of the tree.
type face struct {
	// state has the parameters' states, then the rows'.
	state []state
	// Each parameter lies between its anchor and its far end.
	anchor, far []float64
	// If the anchor is harmless, so is every u of the face with Σ weight[j]·|u[j] − anchor[j]| ≤ 1. If it is not known
	// to be, every direction is blocked.
	harmless bool
	weight   []float64
	// measured marks the weights that cannot be lowered.
	measured []bool
	// boxed says that the face is split into boxes where it can be.
	boxed bool
}

// root is the whole set. Each parameter is anchored where it leaves the rows most room, so that the anchor is likely in
// the set. One that is in no row is anchored as in the worst known scenario, from where its cost likely falls.
func (s *Set) root(worst []float64) *face {
	n := s.size()
	f := &face{
		state: make([]state, n+len(s.rows)), anchor: make([]float64, n), far: make([]float64, n),
		weight: slices.Repeat([]float64{blocked}, n), measured: make([]bool, n),
	}
	pull := make([]int, n)
	for _, row := range s.rows {
		for k, j := range row.Index {
			switch {
			case !math.IsInf(row.Lower, 0) && !math.IsInf(row.Upper, 0):
			case math.IsInf(row.Upper, 1) == (row.Value[k] > 0):
				pull[j]++
			default:
				pull[j]--
			}
		}
	}
	for j, p := range s.parameters {
		switch {
		case p.Lower == p.Upper:
			f.state[j] = pinned
		case pull[j] > 0 || len(s.rowsOf[j]) == 0 && worst[j] > 0.5:
			f.anchor[j] = 1
		default:
			f.far[j] = 1
		}
	}
	return f
}

func (f *face) count(wanted state) (count int) {
	for _, s := range f.state {
		if s == wanted {
			count++
		}
	}
	return count
}

// leaf reports whether the face stands for one vertex at most.
func (f *face) leaf() bool { return f.count(pinned)+f.count(topmost) >= len(f.anchor) }

// side is 1 if a parameter's far end lies above its anchor, and otherwise -1.
func (f *face) side(j int) float64 { return math.Copysign(1, f.far[j]-f.anchor[j]) }

// slope is how the weighted distance from the anchor grows with a parameter.
func (f *face) slope(j int) float64 {
	if f.anchor[j] == f.far[j] {
		return 0
	}
	return f.weight[j] * f.side(j)
}

func (f *face) clone() *face {
	return &face{
		slices.Clone(f.state), slices.Clone(f.anchor), slices.Clone(f.far),
		f.harmless, slices.Clone(f.weight), slices.Clone(f.measured), f.boxed,
	}
}

// with returns a copy in which one more thing is decided.
func (f *face) with(item int, decided state) *face {
	child := f.clone()
	child.state[item] = decided
	return child
}

// pin returns the part of the face where a parameter has a value.
func (f *face) pin(j int, value float64) *face {
	child := f.with(j, pinned)
	child.advance(j, value)
	child.far[j] = value
	return child
}

// advance moves a parameter's anchor towards its far end. It keeps what lies beyond of the harmless simplex.
func (f *face) advance(j int, value float64) {
	if value == f.anchor[j] {
		return
	}
	room := 1 - f.weight[j]*math.Abs(value-f.anchor[j])
	f.anchor[j], f.harmless = value, f.harmless && room > 0
	clear(f.measured)
	for k, w := range f.weight {
		if f.weight[k] = blocked; f.harmless {
			f.weight[k] = min(w/room, blocked)
		}
	}
}

// heaviest returns the eligible parameter that adds most to the weighted distance of u from the anchor, or -1.
func (f *face) heaviest(u []float64, eligible func(j int) bool) int {
	chosen, most := -1, -1.0
	for j, w := range f.weight {
		if share := w * (math.Abs(u[j]-f.anchor[j]) + tolerance.Vertex); share > most && eligible(j) {
			chosen, most = j, share
		}
	}
	return chosen
}

// branch splits a face that is no leaf by the point u in it. The most promising child is the last.
func (s *Set) branch(f *face, u []float64) (children []*face) {
	mayBeBasic := !s.countable && f.count(basic) < len(s.rows)
	j := f.heaviest(u, func(j int) bool { return f.state[j] == open })
	if j >= 0 {
		if mayBeBasic && len(s.rowsOf[j]) > 0 {
			children = append(children, f.with(j, basic))
		}
		if f.anchor[j] == math.Round(f.anchor[j]) {
			children = append(children, f.pin(j, f.anchor[j]))
		}
		if value, found := s.fractionFor(f, j); found {
			children = append(children, f.pin(j, value))
		}
		if f.far[j] == math.Round(f.far[j]) {
			children = append(children, f.pin(j, f.far[j]))
		}
		return children
	}
	item := slices.Index(f.state, open)
	row := &s.rows[item-s.size()]
	if mayBeBasic {
		children = append(children, f.with(item, basic))
	}
	if !math.IsInf(row.Lower, 0) {
		children = append(children, f.with(item, pinned))
	}
	if !math.IsInf(row.Upper, 0) && row.Upper != row.Lower {
		children = append(children, f.with(item, topmost))
	}
	return children
}

// fractionFor returns the value at which a parameter takes the rest of a fractional budget, unless another has it.
func (s *Set) fractionFor(f *face, j int) (value float64, found bool) {
	at := slices.IndexFunc(s.rowsOf[j], func(i int) bool { return s.fraction[i] != 0 })
	if !s.countable || at < 0 {
		return 0, false
	}
	row, value := &s.rows[s.rowsOf[j][at]], s.fraction[s.rowsOf[j][at]]
	if slices.ContainsFunc(row.Index, func(k int32) bool { return f.anchor[k] != math.Round(f.anchor[k]) }) {
		return 0, false
	}
	if row.Value[slices.Index(row.Index, int32(j))] < 0 {
		value = 1 - value
	}
	return value, true
}

// farthest returns the point of the face at the greatest weighted distance from the anchor, or nil if the face is
// empty, and a proven bound on that distance.
func (s *Set) farthest(ctx context.Context, f *face) (u []float64, distance float64, err error) {
	for j, a := range f.anchor {
		s.lp.SetColumnBounds(j, min(a, f.far[j]), max(a, f.far[j]))
		s.lp.SetCost(j, -f.slope(j))
		distance -= f.slope(j) * a
	}
	noneLeft := !s.countable && f.count(basic) == len(s.rows)
	for i, row := range s.rows {
		switch state := f.state[s.size()+i]; {
		case state == pinned, state == open && noneLeft && math.IsInf(row.Upper, 0):
			row.Upper = row.Lower
		case state == topmost, state == open && noneLeft && math.IsInf(row.Lower, 0):
			row.Lower = row.Upper
		}
		s.lp.SetRowBounds(i, row.Lower, row.Upper)
	}
	u, most, err := s.solve(ctx)
	return u, distance + most, err
}

// facesPerVertex bounds the tree that Vertices walks, since a degenerate vertex has many bases.
const facesPerVertex = 100

// Vertices lists the set's vertices, with perhaps some other points of it, or returns nil if there are too many.
func (s *Set) Vertices(ctx context.Context, limit int) (vertices [][]float64, err error) {
	seen := map[string]bool{}
	stack := []*face{s.root(make([]float64, s.size()))}
	for walked := 0; len(stack) > 0; walked++ {
		f := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		u, distance, err := s.farthest(ctx, f)
		switch {
		case err != nil, len(vertices) > limit, walked > facesPerVertex*limit:
			return nil, err
		case u == nil:
		case distance > 1 && !f.leaf():
			stack = append(stack, s.branch(f, u)...)
		case !seen[key(u)]:
			seen[key(u)], vertices = true, append(vertices, u)
		}
	}
	return vertices, nil
}

// appendTo writes the face as numbers, for readFaces.
func (f *face) appendTo(data []float64) []float64 {
	flags := make([]float64, 2)
	for k, flag := range []bool{f.harmless, f.boxed} {
		if flag {
			flags[k] = 1
		}
	}
	data = append(data, slices.Concat(flags, f.anchor, f.far, f.weight)...)
	for _, s := range f.state {
		data = append(data, float64(s))
	}
	return data
}

func (s *Set) readFaces(data []float64) (faces []*face) {
	n := s.size()
	for numbers := range slices.Chunk(slices.Clone(data), 2+4*n+len(s.rows)) {
		part := func(k int) []float64 { return numbers[2+k*n:][:n:n] }
		f := &face{
			harmless: numbers[0] == 1, boxed: numbers[1] == 1,
			anchor: part(0), far: part(1), weight: part(2), measured: make([]bool, n),
		}
		for _, v := range numbers[2+3*n:] {
			f.state = append(f.state, state(v))
		}
		faces = append(faces, f)
	}
	return faces
}
