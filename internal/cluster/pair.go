// Package cluster wires a primary and a replica into a pair, and gives it a
// life: clients, a link that can be cut, semi-synchronous commit, crashes,
// restarts and failover.
//
// A [Pair] moves only when called. Whoever drives it sends statements through
// [Client.Send], lets them run with [Pair.Settle], and moves the clock with
// [Pair.Advance]. Playing a scenario and serving real connections are both that.
package cluster

import (
	"fmt"
	"slices"
	"time"

	"github.com/lockstep/lockstep/internal/applier"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/journal"
	"github.com/lockstep/lockstep/internal/reuse"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/trace"
)

// Pair is a primary and its replica.
type Pair struct {
	*engine.World
	Primary, Replica *engine.Server
	// Log is the primary's binlog, and Applier the replica's side of it.
	Log     *journal.Log
	Applier *applier.Replica
	// Database is where new sessions start.
	Database string
	// Crashes counts the times that the primary died.
	Crashes int
	// Promoted is the replica's data at the moment of a failover, or nil.
	Promoted *storage.Store

	// startUp is the primary's configuration, which a restart brings back.
	startUp engine.Variables
	// replicaLog takes the writes of the replica's own clients. It is made on
	// first use.
	replicaLog *journal.Log
	clients    []*Client
	link       link
	acks       acks

	down bool
	// dying is a crash that a committing statement has asked for.
	dying *Crash
	// recovery is what the primary will say when it starts again.
	recovery []string
	nodes    [2]node
	spare    reuse.Slab[Client]
}

// New pairs two configured servers that share a World and have no data.
func New(primary, replica *engine.Server) *Pair {
	p := &Pair{
		World: primary.World, Primary: primary, Replica: replica, Log: journal.New(primary), Applier: applier.NewReplica(replica),
		Database: engine.DefaultDatabase, startUp: primary.Globals, link: link{receiving: true},
	}
	p.wire()
	return p
}

// Clone returns a copy, in another World, of a pair that has no clients. Two
// goroutines must not clone one pair at once.
func (p *Pair) Clone(w *engine.World) *Pair {
	twin := &Pair{World: w, Primary: p.Primary.Clone(w), Replica: p.Replica.Clone(w), Database: p.Database, startUp: p.startUp, link: p.link}
	twin.Log, twin.Applier = p.Log.Clone(twin.Primary), p.Applier.Clone(twin.Replica)
	twin.wire()
	return twin
}

// Restore makes p again a copy of the pair that it was cloned from, even in the
// middle of a statement, and resets its World's scheduler. It uses the same
// memory, so nothing that came from p may be used again.
func (p *Pair) Restore(from *Pair) {
	p.Scheduler.Reset()
	p.Primary.Restore(from.Primary)
	p.Replica.Restore(from.Replica)
	p.Log.Restore(from.Log)
	p.Applier.Restore(from.Applier)
	*p = Pair{
		Database: from.Database, startUp: from.startUp, link: from.link,
		World: p.World, Primary: p.Primary, Replica: p.Replica, Log: p.Log, Applier: p.Applier, nodes: p.nodes, clients: p.clients[:0], spare: p.spare,
	}
	p.spare.Rewind()
}

func (p *Pair) wire() {
	p.nodes = [2]node{{p, trace.Primary}, {p, trace.Replica}}
	p.Primary.Replication, p.Replica.Replication = &p.nodes[trace.Primary], &p.nodes[trace.Replica]
	p.Log.OnStage = p.reached
}

// Server returns one of the two.
func (p *Pair) Server(role trace.Server) *engine.Server {
	if role == trace.Primary {
		return p.Primary
	}
	return p.Replica
}

func (p *Pair) logOf(role trace.Server) *journal.Log {
	if role == trace.Primary {
		return p.Log
	}
	if p.replicaLog == nil {
		p.replicaLog = journal.New(p.Replica)
	}
	return p.replicaLog
}

// Settle runs everything that can run, on both servers, until each session is
// idle, waiting or paused, and the replica has applied all that it can.
func (p *Pair) Settle() {
	for moved := true; moved; {
		p.Scheduler.Settle()
		moved = p.Tidy()
		moved = p.Replicate() || moved
	}
}

// Tidy does what a turn has asked for and could not do from inside its task:
// it carries out a crash, and closes killed sessions. It reports whether there
// was any such thing.
func (p *Pair) Tidy() (did bool) {
	if p.dying != nil {
		p.Crash(p.dying.PowerLoss)
		did = true
	}
	for _, c := range p.clients {
		if c.session != nil && c.session.Killed && !c.Busy() {
			c.lost = true
			c.hangUp()
			did = true
		}
	}
	return did
}

// Advance moves the clock towards limit, and stops early at the first wait
// that runs out. It reports whether one did; the caller then settles.
func (p *Pair) Advance(limit time.Duration) bool { return p.Scheduler.Advance(limit) }

// Purge lets both servers purge, and reports whether either removed a record.
// That can wake a statement.
func (p *Pair) Purge() bool { return p.Primary.Purge()+p.Replica.Purge() > 0 }

// Down reports whether the primary has crashed, and is neither back nor replaced.
func (p *Pair) Down() bool { return p.down && p.Promoted == nil }

func (p *Pair) tell(role trace.Server, stage trace.Stage, format string, args ...any) {
	if p.Trace != nil {
		p.Server(role).Tell(trace.Life{Stage: stage, Text: fmt.Sprintf(format, args...)})
	}
}

func (p *Pair) clientOf(s *engine.Session) *Client {
	if i := slices.IndexFunc(p.clients, func(c *Client) bool { return c.session == s }); i >= 0 {
		return p.clients[i]
	}
	return nil
}
