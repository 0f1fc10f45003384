package cluster_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/sunder-opt/sunder/internal/cluster"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/decompose"
	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/internal/recourse"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

const plants, scenarios = 3, 23

// supply returns a problem in which plants of capacity x meet a random demand, and cannot if x is small.
func supply(t *testing.T) *decompose.Plan {
	t.Helper()
	p := &model.Problem{Factors: make([]model.Factor, 1)}
	demand := model.Row{Name: "demand", Sense: model.GreaterEqual}
	for i := range plants {
		p.Columns = append(p.Columns,
			model.Column{Name: fmt.Sprint("x", i), Cost: 1, Upper: 10, Stage: model.First},
			model.Column{Name: fmt.Sprint("y", i), Cost: float64(i + 1), Upper: 100, Stage: model.Second})
		p.Rows = append(p.Rows, model.Row{Name: fmt.Sprint("capacity", i), Sense: model.LessEqual, Terms: []model.Term{
			{Column: 2 * i, Coefficient: -1}, {Column: 2*i + 1, Coefficient: 1},
		}})
		demand.Terms = append(demand.Terms, model.Term{Column: 2*i + 1, Coefficient: 1 + float64(i)/10})
	}
	p.Rows = append(p.Rows, demand)
	for s := range scenarios {
		p.Factors[0].Outcomes = append(p.Factors[0].Outcomes, model.Outcome{
			Name: fmt.Sprint("S", s), Probability: 1.0 / scenarios,
			Changes: []model.Change{{Target: model.Target{Field: model.RHS, Row: plants}, Value: float64(s + 1)}},
		})
	}
	plan, err := decompose.Split(t.Context(), p, decompose.Options{})
	must(t, err)
	return plan
}

func randomPoints(random *rand.Rand) []oracle.Point {
	points := make([]oracle.Point, 3)
	for i := range points {
		for range plants {
			points[i].X = append(points[i].X, 10*random.Float64())
		}
	}
	points[2].Blocks, points[2].T, points[2].Core = []int{}, []float64{}, []float64{9, 9, 9}
	for block := range scenarios {
		points[1].T = append(points[1].T, 30*random.Float64())
		if random.IntN(4) == 0 {
			points[2].Blocks, points[2].T = append(points[2].Blocks, block), append(points[2].T, 30*random.Float64())
		}
	}
	return points
}

func TestWorkersAnswerExactlyAsThreadsDo(t *testing.T) {
	program, plan := clustertest.WorkerProgram(t), supply(t)
	for _, workers := range []int{1, 2, 5} {
		local, err := cluster.StartLocal(t.Context(), cluster.LocalOptions{
			Workers: workers, Threads: 2, Program: program, Cluster: patient(),
		})
		must(t, err)
		t.Cleanup(local.Close)
		for _, count := range []int{1, 3, 10} {
			shards := plan.Shards(count)
			job, err := local.Open(t.Context(), fanout.Linear(shards, recourse.Settings{}))
			must(t, err)
			compareWithThreads(t, job, shards)
			if job.Workers() != min(workers, len(shards)) {
				t.Errorf("%d of %d workers answered for %d shards", job.Workers(), workers, len(shards))
			}
			job.Close()
		}
		job, err := local.Open(t.Context(), fanout.Linear(plan.Shards(2), recourse.Settings{Solver: "abacus"}))
		if err == nil {
			_, err = job.Separate(t.Context(), []oracle.Point{{X: make([]float64, plants)}})
		}
		if _, ok := errors.AsType[*model.InputError](err); !ok {
			t.Errorf("an unknown solver gave %v", err)
		}
	}
}

func compareWithThreads(t *testing.T, job *cluster.Job, shards []*decompose.Shard) {
	t.Helper()
	pool, err := fanout.Threads(fanout.Linear(shards, recourse.Settings{}), 3)
	must(t, err)
	defer pool.Close()
	random := rand.New(rand.NewPCG(3, 4))
	for range 10 {
		points := randomPoints(random)
		want, err := pool.Separate(t.Context(), points)
		must(t, err)
		got, err := job.Separate(t.Context(), points)
		must(t, err)
		// Printing shows every digit, and does not tell nil from empty.
		if fmt.Sprint(got) != fmt.Sprint(want) || len(got[0].Cuts) != scenarios {
			t.Fatalf("on %d shards:\ngot  %v\nwant %v", len(shards), got, want)
		}
	}
}
