package rig

import (
	"io"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/sunder-opt/sunder/pkg/messages"
)

// Unlimited is an allowance of rounds that never runs out.
const Unlimited = math.MaxInt

// Garble is something that the network does to an answer.
type Garble int

// The ways to garble.
const (
	Duplicate Garble = iota // it arrives twice
	Late                    // an answer to an earlier round arrives just before it
	Lose                    // it does not arrive
)

// Run is one attempt of a master at a job, as seen on the wire.
type Run struct {
	// Columns is the size of the first stage, by which a test can tell its jobs apart.
	Columns int
	// Master is the door that its requests came through, or empty if the master embeds the server.
	Master string
	// Rounds has the time at which each round was first seen.
	Rounds []time.Time
	// Released is whether the master's last word was that the workers may free it.
	Released bool

	asked, allowed int    // the latest round seen, and the latest whose answers may pass
	latest, stale  answer // the last answer that passed, and one of a round before it
}

type answer struct {
	job    string
	round  int
	worker string
	frame  []byte
	to     io.Writer
}

// Gate lets the answers of only so many rounds through. While it holds one back, the master has had no answer to that
// round, and its job cannot have finished. It sees only messages small enough to be published whole.
type Gate struct {
	mu        sync.Mutex
	runs      map[string]*Run
	order     []*Run
	allowance int
	held      []answer
	garble    Garble
	garbles   int // still to do
}

func newGate() *Gate { return &Gate{runs: map[string]*Run{}, allowance: Unlimited} }

// Allow lets so many more rounds be answered, those that are held included.
func (g *Gate) Allow(rounds int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.allowance = rounds
	held := g.held
	g.held = nil
	for _, a := range held {
		g.admit(a)
	}
}

// Held returns the door and the run, by its place in [Gate.Runs], of the latest answer that is held back from a round
// that began after since.
func (g *Gate) Held(since time.Time) (worker string, run int, found bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, a := range slices.Backward(g.held) {
		if run := g.runs[a.job]; !run.Released && run.Rounds[len(run.Rounds)-1].After(since) {
			return a.worker, slices.Index(g.order, run), true
		}
	}
	return "", 0, false
}

// Garble mistreats so many of the next answers.
func (g *Gate) Garble(how Garble, answers int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.garble, g.garbles = how, answers
}

// Garbling reports whether some of those answers are still to come.
func (g *Gate) Garbling() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.garbles > 0
}

// Runs returns the runs so far, in the order of their starts.
func (g *Gate) Runs() []Run {
	g.mu.Lock()
	defer g.mu.Unlock()
	runs := make([]Run, len(g.order))
	for i, run := range g.order {
		runs[i] = *run
	}
	return runs
}

func (g *Gate) noteRequest(request *messages.Request, door string, fromMaster bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	run := g.runs[request.Job]
	if run == nil {
		run = new(Run)
		g.runs[request.Job], g.order = run, append(g.order, run)
	}
	if fromMaster {
		run.Master = door
	}
	for _, point := range request.Points {
		run.Columns = max(run.Columns, len(point.X))
	}
	if request.Round > run.asked {
		run.asked, run.Rounds, run.Released = request.Round, append(run.Rounds, time.Now()), false
	}
}

func (g *Gate) noteCancel(cancel *messages.Cancel) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if run := g.runs[cancel.Job]; run != nil && cancel.Release && cancel.Round >= run.asked {
		run.Released = true
	}
}

func (g *Gate) take(a answer) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.admit(a)
}

func (g *Gate) admit(a answer) {
	run := g.runs[a.job]
	if run == nil {
		a.pass(a.frame)
		return
	}
	if a.round > run.allowed {
		if g.allowance == 0 {
			g.held = append(g.held, a)
			return
		}
		g.allowance--
		run.allowed, run.stale = a.round, run.latest
		run.latest = a
	}
	if g.garbles == 0 || a.round < run.asked || g.garble == Late && run.stale.frame == nil {
		a.pass(a.frame)
		return
	}
	g.garbles--
	switch g.garble {
	case Duplicate:
		a.pass(a.frame, a.frame)
	case Late:
		a.pass(run.stale.frame, a.frame)
	case Lose:
	}
}

// pass writes to the answer's own connection, so an answer is lost with its worker or its server.
func (a answer) pass(frames ...[]byte) { _, _ = a.to.Write(slices.Concat(frames...)) }
