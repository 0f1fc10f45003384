package testproblem

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/pkg/model"
)

// RiskKinds lists the kinds of ambiguity set.
func RiskKinds() []model.RiskKind {
	return []model.RiskKind{
		model.Worst, model.CVaR, model.TotalVariation, model.Wasserstein, model.Moments, model.KL, model.ChiSquared,
		model.Polytope,
	}
}

// DrawRisk returns a set of the kind that holds q, now and then of no size or of a vast one.
func DrawRisk(random *rand.Rand, kind model.RiskKind, q []float64, names []string) *model.Risk {
	size := []float64{0, 0.01, 0.1, 0.25, 0.5, random.Float64(), 3 * random.Float64(), 50}[random.IntN(8)]
	r := &model.Risk{Kind: kind}
	switch kind {
	case model.CVaR:
		r.Alpha, r.Weight = min(size, 0.99), []*float64{nil, new(random.Float64())}[random.IntN(2)]
	case model.Moments:
		r.Tolerance, r.Order = size/2, random.IntN(4)
	case model.Wasserstein:
		r.Radius, r.Norm = size, []float64{0, 1, 2, math.Inf(1)}[random.IntN(4)]
	case model.Polytope:
		for range random.IntN(4) {
			c := model.RiskConstraint{Sense: model.Sense(random.IntN(3))}
			for range 1 + random.IntN(3) {
				j, a := random.IntN(len(q)), float64(random.IntN(7)-3)
				c.Scenarios, c.Coefficients, c.RHS = append(c.Scenarios, names[j]), append(c.Coefficients, a), c.RHS+a*q[j]
			}
			c.RHS += size * map[model.Sense]float64{model.LessEqual: 0.5, model.GreaterEqual: -0.5}[c.Sense]
			r.Constraints = append(r.Constraints, c)
		}
	default:
		r.Radius = size
	}
	return r
}

// Polyhedron is an ambiguity set as its definition reads: the p with some further numbers, none negative, that meet the
// rows. Those number p first.
type Polyhedron struct {
	Columns int
	Rows    []model.Row
}

// PlainSet writes out a set, or returns nil if it is not polyhedral.
func PlainSet(r *model.Risk, q []float64, names []string, data [][]float64) *Polyhedron {
	n := len(q)
	s := &Polyhedron{Columns: n}
	s.add(model.Equal, 1, terms(0, n, func(int) float64 { return 1 }))
	switch r.Kind {
	case model.KL, model.ChiSquared:
		return nil
	case model.CVaR:
		weight := 1.0
		if r.Weight != nil {
			weight = *r.Weight
		}
		for j := range n {
			s.add(model.GreaterEqual, (1-weight)*q[j], term(j, 1))
			s.add(model.LessEqual, (1-weight)*q[j]+weight*q[j]/(1-r.Alpha), term(j, 1))
		}
	case model.TotalVariation:
		s.Columns += n
		for j := range n {
			s.add(model.LessEqual, q[j], term(j, 1), term(n+j, -1))
			s.add(model.GreaterEqual, q[j], term(j, 1), term(n+j, 1))
		}
		s.add(model.LessEqual, r.Radius, terms(n, n, func(int) float64 { return 0.5 }))
	case model.Wasserstein:
		s.addTransport(r, q, data)
	case model.Moments:
		s.addMoments(r, q, data)
	default:
		for _, c := range r.Constraints {
			sums := make([]float64, n)
			for k, name := range c.Scenarios {
				sums[slices.Index(names, name)] += c.Coefficients[k]
			}
			s.add(c.Sense, c.RHS, terms(0, n, func(j int) float64 { return sums[j] }))
		}
	}
	return s
}

func (s *Polyhedron) addTransport(r *model.Risk, q []float64, data [][]float64) {
	n := len(q)
	s.Columns += n * n
	for j := range n {
		s.add(model.Equal, q[j], terms(n+j*n, n, func(int) float64 { return 1 }))
		arriving := term(j, -1)
		for i := range n {
			arriving = append(arriving, term(n+i*n+j, 1)...)
		}
		s.add(model.Equal, 0, arriving)
	}
	s.add(model.LessEqual, r.Radius,
		terms(n, n*n, func(k int) float64 { return floats.Distance(data[k/n], data[k%n], max(1, r.Norm)) }))
}

func (s *Polyhedron) addMoments(r *model.Risk, q []float64, data [][]float64) {
	for e := range data[0] {
		for order := 1.0; order <= float64(max(1, r.Order)); order++ {
			moment := 0.0
			for j := range q {
				moment += q[j] * math.Pow(data[j][e], order)
			}
			powers := terms(0, len(q), func(j int) float64 { return math.Pow(data[j][e], order) })
			s.add(model.LessEqual, moment+r.Tolerance*math.Abs(moment), powers)
			s.add(model.GreaterEqual, moment-r.Tolerance*math.Abs(moment), powers)
		}
	}
}

func (s *Polyhedron) add(sense model.Sense, rhs float64, parts ...[]model.Term) {
	s.Rows = append(s.Rows, model.Row{Terms: slices.Concat(parts...), Sense: sense, RHS: rhs})
}

func term(column int, coefficient float64) []model.Term {
	return []model.Term{{Column: column, Coefficient: coefficient}}
}

func terms(first, count int, coefficient func(k int) float64) (list []model.Term) {
	for k := range count {
		list = append(list, term(first+k, coefficient(k))...)
	}
	return list
}
