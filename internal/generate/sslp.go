package generate

// The stochastic server location problem of Ntaimo and Sen. Server j is placed (x_j) at a cost from 40 to 80. Client
// i is present (h_i) with probability 1/2, and assigning it to j (y_ij) earns and uses d_ij, from 0 to 25:
//
//	min Σ c_j x_j − Σ d_ij y_ij + 1000 Σ o_j
//	subject to  Σ_j x_j ≤ servers,  Σ_i d_ij y_ij − o_j ≤ u x_j,  Σ_j y_ij = h_i,  x and y binary,  o ≥ 0.

import (
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/pkg/model"
)

const overflowPenalty = 1000

// ServerLocation sizes an SSLP.
type ServerLocation struct {
	Servers, Clients, Scenarios int
	Seed                        uint64
}

// SSLP draws a server location problem. Its recourse is binary.
func SSLP(size ServerLocation) (*model.Problem, error) {
	clients := count{"clients", size.Clients}
	if err := checkTable(count{"servers", size.Servers}, clients); err != nil {
		return nil, err
	}
	if err := checkTable(count{"scenarios", size.Scenarios}, clients); err != nil {
		return nil, err
	}
	d := newDice(size.Seed)
	b := newBuilder("sslp_%d_%d_%d_s%d", size.Servers, size.Clients, size.Scenarios, size.Seed)
	placed := make([]int, size.Servers)
	for j := range placed {
		placed[j] = b.binary(fmt.Sprintf("x_%d", j+1), model.First, d.amount(40, 80))
	}
	b.row("servers", model.LessEqual, float64(size.Servers), sum(placed)...)
	presence := addAssignments(b, d, placed, size.Clients)
	for range size.Scenarios {
		changes := make([]model.Change, len(presence))
		for i, row := range presence {
			changes[i] = setRHS(row, d.amount(0, 1))
		}
		b.scenario(1/float64(size.Scenarios), changes)
	}
	return b.Problem, nil
}

// addAssignments adds the second stage, and returns each client's row.
func addAssignments(b builder, d dice, placed []int, clients int) []int {
	presence := make([]int, clients)
	loads := make([][]model.Term, len(placed))
	peak := 0.0
	for i := range presence {
		choices, demands := make([]int, len(placed)), make([]float64, len(placed))
		for j := range placed {
			demands[j] = d.amount(0, 25)
			choices[j] = b.binary(fmt.Sprintf("y_%d_%d", i+1, j+1), model.Second, 0-demands[j])
			if demands[j] > 0 {
				loads[j] = append(loads[j], term(choices[j], demands[j]))
			}
		}
		peak += slices.Max(demands)
		presence[i] = b.row(fmt.Sprintf("client_%d", i+1), model.Equal, 1, sum(choices)...)
	}
	// All servers together can take one and a half times the greatest possible demand.
	capacity := max(1, math.Ceil(1.5*peak/float64(len(placed))))
	for j, load := range loads {
		overflow := b.recourse(fmt.Sprintf("overflow_%d", j+1), overflowPenalty)
		load = append(load, term(overflow, -1), term(placed[j], -capacity))
		b.row(fmt.Sprintf("capacity_%d", j+1), model.LessEqual, 0, load...)
	}
	return presence
}
