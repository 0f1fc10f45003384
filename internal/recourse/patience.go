package recourse

// searchWork is the work that a point may still take once a subproblem has refused it: some tens of milliseconds.
const searchWork = 2e6

// patience limits the work on an infeasible point. Its cost is +Inf whatever the other subproblems say, so they are
// worth asking only while their cuts come cheaply.
type patience struct {
	refused bool
	last    int64 // the work of the latest solve, in pivots times the size of its LP
	work    int64 // from the solve that refused the point on
}

// refuse notes that the latest solve found the point infeasible. A ray is always priced in full.
func (p *patience) refuse(q *query) {
	if !p.refused && !q.Ray {
		p.refused, p.work = true, p.last
	}
}

// charge counts a solve of an LP with that many rows and columns.
func (p *patience) charge(pivots, size int) {
	if p.last = int64(pivots+1) * int64(size); p.refused {
		p.work += p.last
	}
}

func (p *patience) spent() bool { return p.work >= searchWork }
