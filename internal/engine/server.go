// Package engine runs statements and transactions on one server. The primary
// and the replica are both a [Server]; what makes one a primary is the
// [Journal] that its sessions write to.
//
// Package query decides which index to read and builds the rows. This package
// does the rest as InnoDB does: it takes the locks of each scan, chooses the
// version that a read sees, writes index by index with the checks for
// duplicate and foreign keys, hands out auto-increment ids, and undoes.
//
// A statement is straight-line code. [Session.Exec] runs inside a sched.Task,
// yields before each lock request, id reservation, row write and commit, and
// parks when a lock must be waited for. So whatever a statement has read from
// an index may be stale after a yield: it yields first and looks second.
package engine

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/internal/footprint"
	"github.com/lockstep/lockstep/internal/profile"
	"github.com/lockstep/lockstep/internal/reuse"
	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
	"github.com/lockstep/lockstep/lockmgr"
)

// DefaultDatabase exists from the start, and every session begins in it.
const DefaultDatabase = "test"

// DefaultEpoch is the time at which a simulated clock starts.
var DefaultEpoch = time.Date(2025, time.January, 1, 12, 0, 0, 0, time.UTC)

// World is what the servers of one run share.
type World struct {
	Scheduler *sched.Scheduler
	// Epoch is the date and time at which the scheduler's clock read zero.
	Epoch time.Time
	// Trace and Footprint are nil unless someone wants them.
	Trace     *trace.Log
	Footprint *footprint.Set
	// ReadFile serves LOAD DATA. If it is nil, no file can be read.
	ReadFile func(name string) ([]byte, error)
}

// Server is one MySQL server.
type Server struct {
	*World
	serverState
	Globals Variables

	// The rest stays, or keeps its memory, when the server is restored.

	Store *storage.Store
	// Replication answers what the engine alone cannot. It may be nil.
	Replication Replication
	locks       lockmgr.Manager
	metadata    lockmgr.Metadata
	// sessions is sorted by ID.
	sessions []*Session
	spare    reuse.Slab[Session]
	ranges   reuse.Slab[autoinc.Range]
}

// serverState is what Restore replaces as a whole.
type serverState struct {
	Profile *profile.Profile
	Role    trace.Server
	// StartingUp lets SET GLOBAL change read-only variables.
	StartingUp bool
	// Deadlocks counts the deadlocks that were broken.
	Deadlocks int

	// databases gives each database's default collation. It is replaced, never
	// changed, so that clones can share it; the same goes for relations.
	databases   map[string]*value.Collation
	relations   relationMap
	lastSession ConnectionID
	// flushing counts the FLUSH TABLES that wait for running statements.
	flushing     int
	lastDeadlock *trace.Deadlock
}

// New starts an empty server.
func New(w *World, p *profile.Profile, role trace.Server) *Server {
	s := &Server{
		World: w, Store: &storage.Store{}, Globals: defaultVariables(p),
		serverState: serverState{Profile: p, Role: role, databases: map[string]*value.Collation{DefaultDatabase: nil}},
	}
	s.Globals.ServerID = uint32(role) + 1
	s.connectParts()
	return s
}

// Clone returns a server in another World that is restored from s.
func (s *Server) Clone(w *World) *Server {
	twin := &Server{World: w, Store: &storage.Store{}}
	twin.Restore(s)
	twin.connectParts()
	return twin
}

// Restore makes s a copy, without sessions, of a server that has no open
// transaction. Its World's scheduler must have no task left, and nothing that came
// from s may be used again. Two goroutines must not copy one server at once.
func (s *Server) Restore(from *Server) {
	for _, open := range s.sessions {
		*open = Session{} // what it holds must not pass to its next user
	}
	s.serverState = serverState{
		Profile: from.Profile, Role: from.Role, databases: from.databases, relations: from.foreignKeys(), lastSession: from.lastSession,
	}
	s.Globals, s.sessions = from.Globals, s.sessions[:0]
	s.Store.Restore(from.Store)
	s.locks.Reset()
	s.metadata.Reset()
	s.spare.Rewind()
	s.ranges.Rewind()
	s.applyLockRules()
}

// ShareDefinitions makes each table that is defined alike on both servers use
// the other's definition, so that comparing the two is comparing pointers.
func (s *Server) ShareDefinitions(other *Server) {
	for _, t := range s.Store.Tables() {
		if twin := other.Store.Table(t.Def.FullName()); twin != nil && reflect.DeepEqual(t.Def, twin.Def) {
			t.Redefine(twin.Def)
			s.relations = nil
		}
	}
}

func (s *Server) connectParts() {
	s.Store.OnRemove = s.recordRemoved
	s.locks.OnWake = func(t *lockmgr.Trx, why lockmgr.Wake) { s.Session(ConnectionID(t.ID)).wake(why) }
	s.locks.OnDeadlock = s.rowDeadlock
	s.metadata.OnWake = func(o *lockmgr.Owner, why lockmgr.Wake) { s.Session(ConnectionID(o.ID)).wake(why) }
	s.metadata.OnDeadlock = s.metadataDeadlock
	if s.Trace != nil {
		s.locks.OnWait = s.traceRowWait
		s.metadata.OnWait = s.traceMetadataWait
	}
	s.applyLockRules()
}

func (s *Server) applyLockRules() {
	s.locks.Rules = s.Profile.Queues
	s.locks.Rules.NoDetection = !s.Globals.DeadlockDetect
}

// Sessions lists the open sessions, oldest first. The caller must not change
// the slice.
func (s *Server) Sessions() []*Session { return s.sessions }

// Session returns the open session with an id, or nil.
func (s *Server) Session(id ConnectionID) *Session {
	i, ok := slices.BinarySearchFunc(s.sessions, id, func(c *Session, id ConnectionID) int { return cmp.Compare(c.ID, id) })
	if !ok {
		return nil
	}
	return s.sessions[i]
}

// Time is the server's date and time.
func (w *World) Time() time.Time {
	if now := w.Scheduler.Now(); now != 0 {
		return w.Epoch.Add(now)
	}
	return w.Epoch
}

// Tell records something that happened to the server as a whole.
func (s *Server) Tell(e trace.Event) {
	if s.Trace != nil {
		s.Trace.Add(trace.Actor{Server: s.Role}, s.Scheduler.Now(), e)
	}
}

// Purge removes the delete-marked records that no read view needs, and returns
// how many.
func (s *Server) Purge() (removed int) {
	s.Footprint.Read(footprint.Purge)
	if s.Store.HistoryLength() == 0 {
		return 0
	}
	var visit func(*storage.Index, string)
	if s.Footprint != nil {
		visit = func(x *storage.Index, key string) {
			s.Footprint.Write(footprint.Purge)
			s.touch(x, key, key)
		}
	}
	if removed = s.Store.Purge(visit); removed > 0 {
		s.Tell(trace.Purged{Records: removed})
	}
	return removed
}

func (s *Server) hasDatabase(name string) bool {
	_, ok := s.databases[name]
	return ok
}

// Databases lists the databases that can hold tables, sorted.
func (s *Server) Databases() []string { return slices.Sorted(maps.Keys(s.databases)) }
