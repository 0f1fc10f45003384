package messages

import (
	"time"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

// Version is the version of the protocol. Peers work together only if theirs are equal.
const Version = 1

// The subjects that have many listeners.
const (
	PulseSubject     = "sunder.pulse"     // from each master to all workers
	HeartbeatSubject = "sunder.heartbeat" // from each worker to all masters
)

// InboxSubject returns the subject on which a peer, master or worker, takes the messages meant for it alone.
func InboxSubject(peer string) string { return "sunder.inbox." + peer }

// FetchSubject returns the subject on which a peer answers a [Fetch] with a [Chunk].
func FetchSubject(peer string) string { return "sunder.fetch." + peer }

// Message is a pointer to a [Pulse], [Heartbeat], [Refusal], [Request], [Reply], [Cancel], [Offer], [Fetch] or [Chunk].
type Message interface {
	kind() kind
	fields(c *codec)
}

// Pulse asks every worker for a [Heartbeat], and renews the leases of a master's jobs.
type Pulse struct {
	Jobs  []string
	Lease time.Duration // how long a worker keeps a job that it hears no more of
}

// Heartbeat says that a worker is there. A worker sends one for each [Pulse], and whenever its state changes.
type Heartbeat struct {
	Host    string
	PID     int
	Threads int
	// Format names the layout of the shards that the worker can read.
	Format string
	// Draining asks for no new work. Gone says that no more answers will come.
	Draining, Gone bool
	// AloneJob, if not empty, and AloneShard name the only shard that the worker is running; see [Task.Alone].
	AloneJob   string
	AloneShard int
}

// Refusal tells a worker why a master will not use it.
type Refusal struct {
	Reason string
}

// Request asks a worker for its part of a round. It cancels the job's earlier rounds.
type Request struct {
	Job   string
	Round int
	// Ticket tells apart the requests of a job. A repeated ticket is answered again, but not solved again.
	Ticket int
	// Keep lists the shards that the worker owns. It drops those that are neither here nor in Tasks.
	Keep []int
	// Points has the points of the round, but for their Blocks, T and Inputs, which are in the tasks.
	Points []oracle.Point
	Tasks  []Task
}

// Task is one shard's part of a [Request].
type Task struct {
	Shard int
	// Key is what a worker that lacks the shard fetches from the master. The bytes are opaque to the protocol.
	Key string
	// Alone says that the shard is suspected of crashing workers. It is to run with nothing beside it, after a
	// [Heartbeat] that names it.
	Alone bool
	Asks  []Ask
}

// Ask is one point as a shard sees it. Blocks, T and Inputs are as in [oracle.Point], with the shard's own block
// numbers.
type Ask struct {
	Point  int // position in [Request.Points]
	Blocks []int
	T      []float64
	Inputs [][]float64
}

// Reply answers the [Request] with the same job, round and ticket.
type Reply struct {
	Job     string
	Round   int
	Ticket  int
	Results []Result // one for each task, in order
}

// Result is what a shard made of its [Task].
type Result struct {
	Answers []oracle.Answer // one for each ask, with the shard's own block numbers
	Elapsed time.Duration
	// Err keeps its text on the wire, and whether it is numerical trouble or an input error.
	Err error
}

// Cancel stops a job's rounds up to and including Round. They are not answered.
type Cancel struct {
	Job     string
	Round   int
	Release bool // also drop the job's shards
}

// Offer stands in for a message that is too large to publish. The receiver fetches the encoded message by Key.
type Offer struct {
	Key string
}

// Fetch asks for a piece of a shard, or of an offered message.
type Fetch struct {
	Key    string
	Offset int
}

// Chunk answers a [Fetch] with the bytes from its offset on, or with as many as fit.
type Chunk struct {
	Missing  bool   // the key is unknown, or no longer held
	Size     int    // of the whole
	Checksum uint32 // CRC-32 (IEEE) of the whole
	Data     []byte
}
