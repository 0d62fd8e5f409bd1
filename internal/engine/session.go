package engine

import (
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/expr"
	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/reuse"
	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
	"github.com/lockstep/lockstep/lockmgr"
)

// ConnectionID is a session's CONNECTION_ID().
type ConnectionID uint32

// Temporaries holds a connection's temporary tables by full name.
type Temporaries map[sql.TableName]*storage.Table

// Session is one connection.
type Session struct {
	sessionState

	// The rest keeps its memory when a closed session is used again.

	trx transaction
	run run
	// owner holds the metadata locks. Those that outlive a transaction are
	// also listed in tableLocks or readLock.
	owner   lockmgr.Owner
	scratch query.Scratch
	// rows and inserter serve the running statement, if it is of their kind.
	rows     Rows
	inserter inserter
	// commitStep and insertStep are commitInEngine and inserter.write, bound once.
	commitStep func()
	insertStep func(value.Row) error
}

// sessionState is what starts at zero in each session.
type sessionState struct {
	Server *Server
	ID     ConnectionID
	// Name is what the trace calls the session.
	Name string
	// Task is where its statements run.
	Task *sched.Task
	Vars Variables
	// Schema is the current database, or empty.
	Schema string
	// Journal is told of every change. It is nil where nothing is logged.
	Journal     Journal
	Temporaries Temporaries
	// Killed is set by KILL: whoever owns the session should close it.
	Killed bool

	tableLocks *tableLocks
	readLock   []*lockmgr.Ticket

	userVars     map[string]value.Value
	lastInsertID uint64
	rowCount     int64
	foundRows    int64
	warnings     []*sqlerr.Error
	rand         expr.Rand
	uuids        uint32
	idleSince    time.Duration
}

// Connect opens a session.
func (s *Server) Connect(name string) *Session {
	s.lastSession++
	c := s.newSession(s.lastSession, name)
	s.sessions = append(s.sessions, c)
	return c
}

// ConnectAside returns a session for start-up settings. It has no connection
// id, and must use no table.
func (s *Server) ConnectAside() *Session { return s.newSession(0, "start-up") }

func (s *Server) newSession(id ConnectionID, name string) *Session {
	c := s.spare.Next()
	c.sessionState = sessionState{}
	c.trx.clear()
	c.run.clear()
	if c.commitStep == nil {
		c.commitStep, c.insertStep = c.commitInEngine, c.inserter.write
	}
	c.Server, c.ID, c.Name, c.Task, c.rowCount = s, id, name, s.Scheduler.NewTask(), -1
	c.Vars = s.Globals
	if s.hasDatabase(DefaultDatabase) {
		c.Schema = DefaultDatabase
	}
	c.trx.locks.ID, c.owner.ID = uint64(c.ID), uint64(c.ID)
	c.rand = expr.NewRand(s.Globals.ServerID*7919 + uint32(c.ID)*104729)
	c.idleSince = s.Scheduler.Now()
	c.resetCharacteristics()
	return c
}

// Close rolls back, frees every lock and ends a session that is running no
// statement. It never waits.
func (s *Session) Close() {
	if s.HasWork() || s.HasUnlogged() {
		s.Reset()
	}
	s.disconnect()
}

func (s *Session) disconnect() {
	s.tableLocks, s.readLock = nil, nil
	s.releaseMetadata(0)
	s.Server.sessions = reuse.Without(s.Server.sessions, s)
}

// Reset drops what a connection pool must not pass on to its next user.
func (s *Session) Reset() {
	s.begin(nil, &Options{})
	s.run.interrupted = true
	s.rollback()
	s.dropTemporaries()
	s.tableLocks, s.readLock = nil, nil
	s.releaseMetadata(0)
	s.Vars, s.userVars, s.lastInsertID = s.Server.Globals, nil, 0
	s.resetCharacteristics()
}

// HasUnlogged reports whether the transaction has events that wait for its end.
func (s *Session) HasUnlogged() bool { return s.Journal != nil && s.Journal.Pending() }

// HasWork reports whether Close would undo, log or unlock anything.
func (s *Session) HasWork() bool {
	return s.trx.started || len(s.owner.Tickets()) > 0 || len(s.Temporaries) > 0
}

// InTransaction reports whether a transaction of several statements is open.
func (s *Session) InTransaction() bool { return s.trx.explicit || s.trx.started && !s.Vars.Autocommit }

// Isolation is the level of the current or next transaction.
func (s *Session) Isolation() Isolation { return s.trx.isolation }

// ParseOptions are the settings under which the session reads SQL.
func (s *Session) ParseOptions() sql.Options {
	return sql.Options{Dialect: &s.Server.Profile.Dialect, Mode: s.Vars.SQLMode}
}

// Interrupt makes the running statement fail with error 1317, as KILL QUERY does.
func (s *Session) Interrupt() {
	if s.run.statement != nil && !s.run.interrupted {
		s.run.interrupted = true
		s.Task.Wake()
	}
}

// Interrupted reports whether the running statement has been told to stop.
func (s *Session) Interrupted() bool { return s.run.interrupted }

// Unpause lets a paused statement go on, and keeps one that has not reached its
// pause from stopping there.
func (s *Session) Unpause() {
	s.run.PauseAfter = 0
	if s.Task.State() == sched.Held {
		s.Task.Wake()
	}
}

// Origin identifies the running or latest statement.
func (s *Session) Origin() trace.Origin { return s.run.Origin }

// Tell records something that the session did.
func (s *Session) Tell(e trace.Event) { s.tellFor(s.run.Origin, e) }

func (s *Session) tellFor(origin trace.Origin, e trace.Event) {
	if log := s.Server.Trace; log != nil {
		log.Add(trace.Actor{Server: s.Server.Role, Session: s.Name, Origin: origin}, s.Server.Scheduler.Now(), e)
	}
}

func (s *Session) tracing() bool { return s.Server.Trace != nil }

func (s *Session) kill(stmt *sql.Kill) error {
	id, err := s.evaluate(stmt.ID)
	if err != nil {
		return err
	}
	target := s.Server.Session(ConnectionID(id.Uint()))
	if target == nil || uint64(target.ID) != id.Uint() {
		return sqlerr.New(mysql.ER_NO_SUCH_THREAD, "Unknown thread id: %s", id.Text())
	}
	target.Killed = target.Killed || !stmt.Query
	if target == s {
		return errInterrupted
	}
	target.Interrupt()
	return nil
}

// Use changes the current database.
func (s *Session) Use(database string) error {
	if !s.Server.hasDatabase(database) && !isVirtualDatabase(database) {
		return unknownDatabase(database)
	}
	s.Schema = database
	return nil
}
