package worst

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// On the ellipsoid ½(u − m)ᵀH(u − m) ≤ ρ, c·u is greatest at m + τH⁻¹c, where τ = √(2ρ / cᵀH⁻¹c), and 1/τ is the
// multiplier. If H is diagonal, then for any τ the best point of a box for the Lagrangian is that point clamped into the
// box, and the τ that brings it to the surface closes the duality gap.

type ellipsoid struct {
	involves []int
	centre   []float64
	room     float64 // ρ
	inverse  mat.SymDense
	diagonal bool
}

// newEllipsoid returns nil unless a quadratic formula is strictly convex in the indices that it involves.
func newEllipsoid(f *Formula, involves []int, box []span) *ellipsoid {
	n, at := len(involves), middle(box)
	j := f.curvatures(involves).over(Around(at))
	e := &ellipsoid{involves: involves, centre: make([]float64, n), diagonal: true}
	hessian, gradient := mat.NewSymDense(n, nil), make([]float64, n)
	for i := range n {
		gradient[i] = j.gradient[i].Lo
		for k := range i + 1 {
			hessian.SetSym(i, k, j.hessian[i*n+k].Lo)
			e.diagonal = e.diagonal && (k == i || j.hessian[i*n+k].Is(0))
		}
	}
	var factors mat.Cholesky
	if !factors.Factorize(hessian) || !e.diagonal && factors.Cond() > 1e6 || factors.InverseTo(&e.inverse) != nil {
		return nil
	}
	for i, step := range e.solve(gradient) {
		at[involves[i]] -= step
		e.centre[i] = at[involves[i]]
	}
	if e.room = -f.Enclose(Around(at)).Lo; e.room <= 0 {
		return nil
	}
	return e
}

// solve returns H⁻¹c.
func (e *ellipsoid) solve(c []float64) []float64 {
	var product mat.VecDense
	product.MulVec(&e.inverse, mat.NewVecDense(len(c), c))
	return product.RawVector().Data
}

// support returns the best point of the ellipsoid in a box, a bound, and the multiplier; or nil if no formula gives it.
func (e *ellipsoid) support(c []float64, box []span) (u []float64, bound, multiplier float64) {
	part := make([]float64, len(e.involves))
	for i, index := range e.involves {
		part[i] = c[index]
	}
	way := e.solve(part)
	u, _ = corner(c, box)
	// place moves u to τ, and returns the quadratic's value there if H is diagonal.
	place := func(tau float64) (used float64, cut bool) {
		for i, index := range e.involves {
			free := e.centre[i] + tau*way[i]
			u[index] = box[index].Clamp(free)
			offset := u[index] - e.centre[i]
			used, cut = used+offset*offset/e.inverse.At(i, i)/2, cut || u[index] != free
		}
		return used, cut
	}
	tau := math.Sqrt(2 * e.room / floats.Dot(part, way))
	if math.IsInf(tau, 1) { // the function does not depend on these indices
		place(0)
		return u, floats.Dot(c, u), 0
	}
	if _, cut := place(tau); !cut {
		return u, floats.Dot(c, u), 1 / tau
	}
	if least, _ := place(0); !e.diagonal || least >= e.room {
		return nil, 0, 0
	}
	low, high := tau*1e-30, tau*1e30
	for range 64 {
		if used, _ := place(math.Sqrt(low * high)); used <= e.room {
			low = math.Sqrt(low * high)
		} else {
			high = math.Sqrt(low * high)
		}
	}
	used, _ := place(low)
	return u, floats.Dot(c, u) + (e.room-used)/low, 1 / low
}

// With halfspaces Au ≤ b besides, any multipliers y ≥ 0 bound c·u by y·b + r·m + √(2ρ rᵀH⁻¹r), where r = c − Aᵀy. The
// least such bound is exact, and its least value along one multiplier has a closed form.

// wall is a halfspace in an ellipsoid's indices, about its centre.
type wall struct {
	*halfspace
	a, way        []float64 // way is H⁻¹a
	gap, depth, y float64   // b − a·m, aᵀH⁻¹a, and the multiplier
}

// mostSweeps ends a descent that crawls, for the simplex method to take over.
const mostSweeps = 2000

// cut finds the support of an ellipsoid that the box and flat limits cut. It gives up where the ellipsoid does not bind.
func (w *walker) cut(k int, c []float64, box []span) (support, bool) {
	e := w.limits[k].round
	gather := func(v []float64) []float64 {
		part := make([]float64, len(e.involves))
		for i, index := range e.involves {
			part[i] = v[index]
		}
		return part
	}
	var walls []wall
	add := func(h *halfspace) {
		a := gather(h.normal)
		way := e.solve(a)
		walls = append(walls, wall{halfspace: h, a: a, way: way, gap: h.side - floats.Dot(a, e.centre), depth: floats.Dot(a, way)})
	}
	for _, index := range e.involves {
		add(w.side(box, index, 1))
		add(w.side(box, index, -1))
	}
	for _, l := range w.limits {
		if l.flat != nil && !slices.ContainsFunc(l.involves, func(i int) bool { return !slices.Contains(e.involves, i) }) {
			add(l.flat)
		}
	}
	r := gather(c)
	way := e.solve(r)
	first := floats.Dot(r, way)
	u, _ := corner(c, box)
	for range mostSweeps {
		moved := 0.0
		for i := range walls {
			moved += walls[i].descend(r, way, 2*e.room)
		}
		length := floats.Dot(r, way)
		if !(length > 1e-16*first) {
			break
		}
		if moved > 1e-26*length {
			continue
		}
		tau := math.Sqrt(2 * e.room / length)
		for i, index := range e.involves {
			u[index] = box[index].Clamp(e.centre[i] + tau*way[i])
		}
		s := support{floats.Dot(c, u) - floats.Dot(gather(c), gather(u)), u, make([]float64, len(w.limits))}
		s.bound, s.multipliers[k] = s.bound+floats.Dot(gather(c), e.centre)+tau*length, 1/tau
		for _, wall := range walls {
			if s.bound += wall.y * wall.gap; wall.limit != boxSide {
				s.multipliers[wall.limit] = wall.y * wall.weight
			}
		}
		return s, w.violated(u) == nil
	}
	return support{}, false
}

// descend gives the wall its best multiplier, updates r and H⁻¹r, and returns the step's squared length.
func (w *wall) descend(r, way []float64, radius2 float64) float64 {
	along, y := floats.Dot(w.a, way)/w.depth, 0.0
	if room := radius2*w.depth - w.gap*w.gap; room > 0 {
		across := max(0, floats.Dot(r, way)-along*along*w.depth)
		y = max(0, w.y+along-w.gap*math.Sqrt(across/(w.depth*room)))
	}
	step := y - w.y
	w.y = y
	floats.AddScaled(r, -step, w.a)
	floats.AddScaled(way, -step, w.way)
	return step * step * w.depth
}
