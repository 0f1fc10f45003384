package risk

import (
	"math/rand/v2"
	"slices"
)

// atom is a cost with its nominal probability.
type atom struct{ cost, mass float64 }

// sums are the mass of some atoms, and their first two moments about a level.
type sums struct{ level, mass, first, second float64 }

// about moves the level down, which adds only positive terms.
func (s sums) about(level float64) sums {
	if s.mass == 0 {
		return sums{level: level}
	}
	step := s.level - level
	return sums{level, s.mass, s.first + step*s.mass, s.second + step*(2*s.first+step*s.mass)}
}

// selector finds where a distribution's upper tail begins, in expected linear time.
type selector struct{ atoms []atom }

// tail returns the sums over the shortest upper tail that is enough, or over all that counts, about its least cost.
// Enough is asked of the atoms above a level, and must hold of all lower levels once it holds of one.
func (s *selector) tail(q, costs []float64, enough func(above sums) bool) sums {
	atoms := s.atoms[:0]
	for j, v := range costs {
		if counts(q[j], v) {
			atoms = append(atoms, atom{v, q[j]})
		}
	}
	s.atoms = atoms
	var taken sums
	for random := rand.NewPCG(1, 1); len(atoms) > 0; {
		pivot := atoms[random.Uint64()%uint64(len(atoms))].cost
		above, tied := taken.about(pivot), 0.0
		high, low := 0, len(atoms)
		for k := 0; k < low; {
			a := atoms[k]
			switch excess := a.cost - pivot; {
			case excess > 0:
				above.mass, above.first = above.mass+a.mass, above.first+a.mass*excess
				above.second += a.mass * excess * excess
				atoms[k], atoms[high] = atoms[high], a
				high, k = high+1, k+1
			case excess < 0:
				low--
				atoms[k], atoms[low] = atoms[low], a
			default:
				tied, k = tied+a.mass, k+1
			}
		}
		if above.mass > 0 && enough(above) {
			atoms = atoms[:high]
		} else {
			taken, atoms = above, atoms[low:]
			taken.mass += tied
		}
	}
	return taken
}

// dearest appends the scenarios with the greatest finite scores, the greatest first, until into has the given length.
func dearest(into []int32, scores []float64, length int) []int32 {
	from := len(into)
	for j, v := range scores {
		at := len(into)
		for at > from && v > scores[into[at-1]] {
			at--
		}
		if at < length && finite(v) {
			into = slices.Insert(into[:min(len(into), length-1)], at, int32(j))
		}
	}
	return into
}
