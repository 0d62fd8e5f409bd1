package applier

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/lockstep/lockstep/binlog"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/journal"
	"github.com/lockstep/lockstep/internal/reuse"
	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/trace"
)

// Failure is why the applier stopped.
type Failure struct {
	Err *sqlerr.Error
	// At is the position of the event that failed.
	At   journal.Position
	Time time.Time
}

// Replica is a relay log, a coordinator and its workers. It moves only when
// Run is called.
type Replica struct {
	server *engine.Server
	// Failure is nil unless an error has stopped the applier.
	Failure *Failure
	// Skipped lists the starts of the transactions that were skipped on request.
	Skipped []journal.Position
	running bool

	received journal.Position
	base     binlog.Pos
	queue    []*group
	files    []relayFile
	executed binlog.GTIDSet

	// busy is in the order of the log.
	busy, idle  []*worker
	statements  *statementCache
	temporaries map[uint32]engine.Temporaries
	memory      memory
}

// memory is what a replica uses again each time that it is restored.
type memory struct {
	groups  reuse.Slab[group]
	workers reuse.Slab[worker]
	queue   []*group
}

// relayFile is what is known of one of the primary's files.
type relayFile struct {
	base binlog.Pos
	// decoder has read the file's format description. It is only cloned.
	decoder *binlog.Decoder
}

// NewReplica returns a running replica that has received nothing.
func NewReplica(server *engine.Server) *Replica {
	return &Replica{server: server, running: true, statements: &statementCache{}, temporaries: map[uint32]engine.Temporaries{}}
}

// Close disconnects the workers of a replica that is applying nothing.
func (r *Replica) Close() {
	for _, w := range r.idle {
		w.Session.Close()
	}
	r.idle = r.idle[:0]
}

// Clone returns a replica for the server's clone that is restored from r.
func (r *Replica) Clone(server *engine.Server) *Replica {
	twin := &Replica{server: server, temporaries: map[uint32]engine.Temporaries{}, memory: memory{queue: make([]*group, 0, shortQueue)}}
	twin.Restore(r)
	return twin
}

// shortQueue is how many groups a restored replica receives without allocating.
const shortQueue = 64

// Restore makes r a copy of the replica that it was cloned from, which must be
// applying nothing.
func (r *Replica) Restore(from *Replica) {
	*r = Replica{
		Failure: from.Failure, Skipped: slices.Clip(from.Skipped), running: from.running, statements: from.statements,
		received: from.received, base: from.base, queue: append(r.memory.queue, from.queue...), files: slices.Clip(from.files), executed: from.executed,
		server: r.server, busy: r.busy[:0], idle: r.idle[:0], temporaries: r.temporaries, memory: r.memory,
	}
	if len(r.temporaries)+len(from.temporaries) > 0 {
		clear(r.temporaries)
		maps.Copy(r.temporaries, from.temporaries)
	}
	r.memory.groups.Rewind()
	r.memory.workers.Rewind()
}

// Running reports whether the applier (the SQL thread) is started.
func (r *Replica) Running() bool { return r.running }

// Executed is the GTIDs that have been applied.
func (r *Replica) Executed() binlog.GTIDSet { return r.executed }

// Start starts the applier, which tries again a transaction that failed.
func (r *Replica) Start() { r.running, r.Failure = true, nil }

// Stop stops the applier. A transaction that is waiting rolls back, and will be
// applied after Start.
func (r *Replica) Stop() {
	r.running = false
	for _, w := range r.busy {
		w.Session.Interrupt()
		w.Session.Task.Wake()
	}
}

// Run applies all that can be applied without a client's help or the passing
// of time, and reports whether anything moved.
func (r *Replica) Run() (moved bool) {
	for {
		ready := slices.IndexFunc(r.busy, func(w *worker) bool { return w.Session.Task.State() == sched.Ready })
		switch {
		case ready >= 0:
			r.busy[ready].Session.Task.Turn()
		case !r.dispatch() && !r.breakOrderDeadlock():
			return moved
		}
		moved = true
	}
}

// dispatch starts the next group, if the logical clock lets it run beside
// those that are stuck.
func (r *Replica) dispatch() bool {
	if !r.running || len(r.queue) == 0 || len(r.busy) >= max(1, int(r.server.Globals.ReplicaWorkers)) {
		return false
	}
	g := r.queue[0]
	if len(r.busy) > 0 && !r.independent(g) {
		return false
	}
	r.queue[0], r.queue = nil, r.queue[1:]
	skip := &r.server.Globals.SkipCounter
	switch {
	case !g.transaction:
		r.readHeader(g)
	case *skip > 0:
		*skip -= min(*skip, uint32(g.events))
		r.Skipped = append(r.Skipped, g.start)
		r.tell(false, "sql_replica_skip_counter skips the transaction at %s", g.start)
	default:
		w := r.worker()
		r.busy = append(r.busy, w)
		w.start(g)
	}
	return true
}

func (r *Replica) independent(g *group) bool {
	if !g.transaction || g.start.File != r.busy[0].group.start.File {
		return false
	}
	e, err := r.decoderAt(g).Next(g.chunks[0])
	gtid, ok := e.Body.(*binlog.GTID)
	return err == nil && ok && gtid.LastCommitted < r.busy[0].gtid.SequenceNumber
}

func (r *Replica) decoderAt(g *group) *binlog.Decoder {
	d := r.files[g.start.File].decoder.Clone()
	d.Seek(g.start.Offset)
	return d
}

// readHeader reads the format description, if the group opens a file.
func (r *Replica) readHeader(g *group) {
	if g.start.Offset != 0 {
		return
	}
	decoder := &binlog.Decoder{ReuseBodies: true}
	if _, err := decoder.Next(g.chunks[0]); err != nil {
		r.fail(g.start, serverError(err))
	}
	r.files = append(r.files, relayFile{g.base, decoder})
}

func (r *Replica) worker() *worker {
	if n := len(r.idle); n > 0 {
		w := r.idle[n-1]
		r.idle = r.idle[:n-1]
		return w
	}
	name := "applier"
	if len(r.busy) > 0 {
		name = fmt.Sprintf("applier %d", len(r.busy)+1)
	}
	w := r.memory.workers.Next()
	w.connect(r, name)
	return w
}

// breakOrderDeadlock makes a worker start over if it waits for its turn to
// commit while an earlier one waits for its locks.
func (r *Replica) breakOrderDeadlock() bool {
	for i, earlier := range r.busy {
		for _, later := range r.busy[i+1:] {
			if later.Session.State() == stateAwaitingTurn && later.Session.HasWork() && waitsFor(earlier.Session, later.Session, len(r.server.Sessions())) {
				later.yields = true
				later.Session.Task.Wake()
				return true
			}
		}
	}
	return false
}

func waitsFor(from, to *engine.Session, depth int) bool {
	return depth > 0 && slices.ContainsFunc(from.WaitsFor(), func(s *engine.Session) bool { return s == to || waitsFor(s, to, depth-1) })
}

func (r *Replica) fail(at journal.Position, err *sqlerr.Error) {
	r.running = false
	if r.Failure == nil || at.Compare(r.Failure.At) < 0 {
		r.Failure = &Failure{Err: err, At: at, Time: r.server.Time()}
		r.tell(false, "the applier stops at %s with error %d: %s", at, err.Code, err.Message)
	}
}

func (r *Replica) tell(routine bool, format string, args ...any) {
	if r.server.Trace != nil {
		r.server.Tell(trace.Life{Stage: trace.Applier, Text: fmt.Sprintf(format, args...), Routine: routine})
	}
}

func (r *Replica) inFlight() []*group {
	groups := make([]*group, len(r.busy))
	for i, w := range r.busy {
		groups[i] = w.group
	}
	return groups
}

// oldest is the first group that is not applied, or nil.
func (r *Replica) oldest() (g *group) {
	if len(r.queue) > 0 {
		g = r.queue[0]
	}
	if len(r.busy) > 0 && (g == nil || r.busy[0].group.start.Compare(g.start) < 0) {
		g = r.busy[0].group
	}
	return g
}

// Lag is how long ago the primary committed the oldest transaction that was
// received and is not applied. It reports false if there is none.
func (r *Replica) Lag() (time.Duration, bool) {
	g := r.oldest()
	if g == nil || !g.transaction {
		return 0, false
	}
	return max(r.server.Time().Sub(time.Unix(int64(g.time), 0)), 0), true
}

// State says what the applier is doing, in the words of SHOW REPLICA STATUS.
func (r *Replica) State() string {
	switch {
	case !r.running:
		return ""
	case len(r.busy) > 0:
		return r.busy[0].Session.State()
	default:
		return "Replica has read all relay log; waiting for more updates"
	}
}
