package messages

import (
	"math"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

// This file is the wire format of the bodies. Any change to it needs a new Version, but for an extension: fields at
// the end of a record that are sent only about kinds of shard that a peer without them cannot hold.

func (m *Pulse) fields(c *codec) {
	c.record(2)
	list(c, &m.Jobs, (*codec).string)
	c.duration(&m.Lease)
}

func (m *Heartbeat) fields(c *codec) {
	c.record(8)
	c.string(&m.Host)
	c.int(&m.PID)
	c.int(&m.Threads)
	c.string(&m.Format)
	c.bool(&m.Draining)
	c.bool(&m.Gone)
	c.string(&m.AloneJob)
	c.int(&m.AloneShard)
}

func (m *Refusal) fields(c *codec) {
	c.record(1)
	c.string(&m.Reason)
}

func (m *Request) fields(c *codec) {
	c.record(6)
	c.string(&m.Job)
	c.int(&m.Round)
	c.int(&m.Ticket)
	indices(c, &m.Keep)
	list(c, &m.Points, (*codec).point)
	list(c, &m.Tasks, (*codec).task)
	for _, task := range m.Tasks {
		for _, ask := range task.Asks {
			c.require(ask.Point >= 0 && ask.Point < len(m.Points), "an ask without a point")
		}
	}
}

func (c *codec) point(p *oracle.Point) {
	extended := c.extensible(3, 3, p.Query != oracle.Exact || p.Lower != nil || p.Upper != nil)
	c.floats(&p.X)
	c.floats(&p.Core)
	c.bool(&p.Ray)
	if !extended {
		return
	}
	query := uint32(p.Query)
	if c.uint32(&query); !c.writing() && c.require(query <= math.MaxUint8, "a query out of range") {
		p.Query = oracle.Query(query)
	}
	c.floats(&p.Lower)
	c.floats(&p.Upper)
}

func (c *codec) task(t *Task) {
	c.record(4)
	c.int(&t.Shard)
	c.string(&t.Key)
	c.bool(&t.Alone)
	list(c, &t.Asks, (*codec).ask)
}

func (c *codec) ask(a *Ask) {
	extended := c.extensible(3, 1, a.Inputs != nil)
	c.int(&a.Point)
	indices(c, &a.Blocks)
	c.floats(&a.T)
	if extended {
		list(c, &a.Inputs, (*codec).floats)
	}
}

// size returns a little more than a reply usually takes, so that its buffer need not grow.
func (m *Reply) size() int {
	size := 128
	for _, result := range m.Results {
		size += 32
		for _, answer := range result.Answers {
			size += 16 + 8*len(answer.Values)
			for i := range answer.Cuts {
				size += 30 + 12*len(answer.Cuts[i].Index) + len(answer.Cuts[i].Source)
			}
		}
	}
	return size
}

func (m *Reply) fields(c *codec) {
	if c.writing() {
		c.out.Grow(m.size())
	}
	c.record(4)
	c.string(&m.Job)
	c.int(&m.Round)
	c.int(&m.Ticket)
	list(c, &m.Results, (*codec).result)
}

func (c *codec) result(r *Result) {
	c.record(3)
	list(c, &r.Answers, (*codec).answer)
	c.duration(&r.Elapsed)
	c.failure(&r.Err)
}

// remark is the rest of a value that is more than a cost. Few are.
type remark struct {
	position int
	bound    bool
	source   string
}

func (c *codec) remark(r *remark) {
	c.record(3)
	c.int(&r.position)
	c.bool(&r.bound)
	c.string(&r.source)
}

func (c *codec) answer(a *oracle.Answer) {
	costs, remarks := make([]float64, len(a.Values)), []remark(nil)
	for i, value := range a.Values {
		costs[i] = value.Cost
		if value.Bound || value.Source != "" {
			remarks = append(remarks, remark{position: i, bound: value.Bound, source: value.Source})
		}
	}
	extended := c.extensible(3, 1, a.Outputs != nil)
	c.floats(&costs)
	list(c, &remarks, (*codec).remark)
	list(c, &a.Cuts, (*codec).cut)
	if extended {
		list(c, &a.Outputs, (*codec).floats)
	}
	if c.writing() {
		return
	}
	a.Values = make([]oracle.Value, len(costs))
	for i, cost := range costs {
		a.Values[i].Cost = cost
	}
	for _, r := range remarks {
		if c.require(r.position >= 0 && r.position < len(costs), "a remark without a value") {
			a.Values[r.position].Bound, a.Values[r.position].Source = r.bound, r.source
		}
	}
}

func (c *codec) cut(cut *oracle.Cut) {
	c.record(6)
	c.int(&cut.Block)
	c.bool(&cut.Feasibility)
	c.float(&cut.Constant)
	indices(c, &cut.Index)
	c.floats(&cut.Slope)
	c.string(&cut.Source)
	c.require(len(cut.Index) == len(cut.Slope), "a cut with more or fewer slopes than indices")
}

func (m *Cancel) fields(c *codec) {
	c.record(3)
	c.string(&m.Job)
	c.int(&m.Round)
	c.bool(&m.Release)
}

func (m *Offer) fields(c *codec) {
	c.record(1)
	c.string(&m.Key)
}

func (m *Fetch) fields(c *codec) {
	c.record(2)
	c.string(&m.Key)
	c.int(&m.Offset)
}

func (m *Chunk) fields(c *codec) {
	c.record(4)
	c.bool(&m.Missing)
	c.int(&m.Size)
	c.uint32(&m.Checksum)
	c.bytes(&m.Data)
}
