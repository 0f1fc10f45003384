package generate

import "math/rand/v2"

// dice draws the random numbers of one instance.
type dice struct{ source *rand.PCG }

func newDice(seed uint64) dice { return dice{rand.NewPCG(seed, 0x53756e646572)} }

// between draws a whole number from least to greatest. It reads the stream directly, since only the stream is
// specified to stay the same across Go releases. The remainder's bias is far below anything an instance can show.
func (d dice) between(least, greatest int) int {
	return least + int(d.source.Uint64()%uint64(greatest-least+1))
}

// amount is between as a float.
func (d dice) amount(least, greatest int) float64 { return float64(d.between(least, greatest)) }
