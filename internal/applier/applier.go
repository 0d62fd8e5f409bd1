// Package applier is what makes a server a replica. It sees only the bytes of
// the primary's binlog, which it decodes and runs on the same engine, so any
// divergence follows from the rules and none is scripted.
//
// An [Applier] applies events one by one. A [Replica] keeps a relay log, and
// hands its transactions to workers that each have an Applier.
package applier

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/binlog"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/expr"
	"github.com/lockstep/lockstep/internal/rowimage"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
)

// Applier runs events in one session. Its methods must be called in that
// session's task.
type Applier struct {
	Session *engine.Session
	// beforeCommit, if set, can hold a commit back, or fail it.
	beforeCommit func() error

	statements *statementCache
	// temporaries holds the temporary tables of each of the primary's connections.
	temporaries map[uint32]engine.Temporaries
	// context gathers the events that come before a Query.
	context engine.Context
	files   map[uint32][]byte
	latest  rowTarget
}

// New returns an applier with a session of its own on the server.
func New(server *engine.Server) *Applier {
	return &Applier{Session: server.Connect("applier"), statements: &statementCache{}, temporaries: map[uint32]engine.Temporaries{}}
}

var (
	begin    = &engine.Statement{SQL: "BEGIN", AST: &sql.Begin{}}
	commit   = &engine.Statement{SQL: "COMMIT", AST: &sql.Commit{}}
	rollback = &engine.Statement{SQL: "ROLLBACK", AST: &sql.Rollback{}}
)

// Apply applies one event. An error is what stops a replica: the caller then
// calls Rollback. The origin marks the rows and locks that the event leads to.
func (a *Applier) Apply(e binlog.Event, origin trace.Origin) *sqlerr.Error {
	opts := engine.Options{Origin: origin, Replay: &a.context}
	a.context.Start = time.Unix(int64(e.Time), 0)
	switch body := e.Body.(type) {
	case *binlog.GTID:
		return a.startGroup(body, opts)
	case *binlog.Intvar:
		if body.Kind == binlog.InsertID {
			a.context.InsertID = body.Value
		} else {
			a.context.LastInsertID = new(body.Value)
		}
	case *binlog.Rand:
		a.context.Rand = &expr.Rand{Seed1: body.Seed1, Seed2: body.Seed2}
	case *binlog.UserVar:
		v, _, err := rowimage.UserVarValue(body)
		a.context.UserVars = append(a.context.UserVars, engine.UserVar{Name: body.Name, Value: v})
		return serverError(err)
	case *binlog.BeginLoadQuery:
		if a.files == nil {
			a.files = map[uint32][]byte{}
		}
		a.files[body.FileID] = append(a.files[body.FileID], body.Data...)
	case *binlog.ExecuteLoadQuery:
		a.context.File = a.files[body.FileID]
		delete(a.files, body.FileID)
		return a.query(&body.Query, opts)
	case *binlog.Query:
		return a.query(body, opts)
	case *binlog.Rows:
		return a.rows(body, opts)
	case *binlog.Xid:
		return a.commit(opts)
	case *binlog.Other:
		if !body.Ignorable {
			return sqlerr.Unsupported("%s events", e.Type)
		}
	}
	return nil
}

// Rollback drops the transaction that was being applied.
func (a *Applier) Rollback() {
	a.context, a.files = engine.Context{}, nil
	a.Session.Exec(rollback, engine.Options{Origin: a.Session.Origin(), Replay: &a.context})
}

func serverError(err error) *sqlerr.Error {
	if e := sqlerr.As(err); e != nil || err == nil {
		return e
	}
	return sqlerr.Unsupported("this event: %v", err)
}

func (a *Applier) startGroup(g *binlog.GTID, opts engine.Options) *sqlerr.Error {
	s := a.Session
	if s.InTransaction() {
		// The log ends a transaction short, as it does after a crash.
		a.Rollback()
	}
	level := s.Server.Globals.Isolation
	if g.RowsOnly && !s.Server.Profile.AppliesRowsAtOwnLevel {
		level = min(level, engine.ReadCommitted)
	}
	s.Vars.Autocommit, s.Vars.LockWaitTimeout = true, s.Server.Globals.LockWaitTimeout
	s.SetNextIsolation(level)
	if g.Begins {
		return s.Exec(begin, opts).Err
	}
	return nil
}

func (a *Applier) commit(opts engine.Options) *sqlerr.Error {
	if a.beforeCommit != nil {
		if err := a.beforeCommit(); err != nil {
			return serverError(err)
		}
	}
	return a.Session.Exec(commit, opts).Err
}

// query runs a statement again. Only its error code is compared with the
// primary's, never its rows, so that a difference goes unnoticed.
func (a *Applier) query(q *binlog.Query, opts engine.Options) *sqlerr.Error {
	s := a.Session
	switch q.SQL {
	case "BEGIN":
		return s.Exec(begin, opts).Err
	case "COMMIT":
		return a.commit(opts)
	}
	text, err := a.adoptSettings(q)
	if err != nil {
		return serverError(err)
	}
	st, err := a.statements.parse(text, s.ParseOptions())
	if err != nil {
		return serverError(err)
	}
	a.context.Start = a.context.Start.Add(time.Duration(q.Microseconds) * time.Microsecond)
	s.Temporaries = a.temporaries[q.ThreadID]
	wasOpen := s.InTransaction()
	result := s.Exec(st, opts)
	if len(s.Temporaries) > 0 {
		a.temporaries[q.ThreadID] = s.Temporaries
	}
	s.Temporaries, a.context = nil, engine.Context{}
	// The rows of CREATE TABLE ... SELECT follow in the same transaction. MySQL 8
	// says so in the statement, and MariaDB puts it after BEGIN.
	if create, ok := st.AST.(*sql.CreateTable); ok && (create.StartTransaction || wasOpen) && !s.InTransaction() && result.Err == nil {
		return s.Exec(begin, opts).Err
	}
	return a.compare(sqlerr.Code(q.ErrorCode), result.Err, text)
}

// passing lists the errors that say nothing about a statement, and so need not recur.
var passing = []sqlerr.Code{mysql.ER_LOCK_DEADLOCK, mysql.ER_LOCK_WAIT_TIMEOUT}

func (a *Applier) compare(logged sqlerr.Code, got *sqlerr.Error, text string) *sqlerr.Error {
	switch {
	case got != nil && got.Code == logged && !got.Refusal, got == nil && (logged == 0 || slices.Contains(passing, logged)):
		return nil
	case got != nil && (logged == 0 || got.Refusal || slices.Contains(passing, got.Code)):
		return got
	}
	var code sqlerr.Code
	if got != nil {
		code = got.Code
	}
	return sqlerr.New(sqlerr.Code(a.Session.Server.Profile.ErrorMismatch),
		"Query caused different errors on source and replica. Error on source: %d; error on replica: %d. Query: '%s'", logged, code, text)
}

// adoptSettings gives the session the settings that the event carries, and
// returns its text as UTF-8.
func (a *Applier) adoptSettings(q *binlog.Query) (text string, err error) {
	s := a.Session
	v := &s.Vars
	s.Schema, v.PseudoThreadID = q.Database, q.ThreadID
	v.SQLMode, v.ForeignKeyChecks = value.SQLMode(q.SQLMode), !q.Unchecked.ForeignKeys
	v.Stride = autoinc.Stride{Increment: uint64(max(q.Increment, 1)), Offset: uint64(max(q.Offset, 1))}
	if v.ExplicitTimestamps = !s.Server.Profile.ImplicitTimestamps; q.ExplicitTimestamps != nil {
		v.ExplicitTimestamps = *q.ExplicitTimestamps
	}
	if q.LocaleNumber != 0 {
		return "", sqlerr.Unsupported("any lc_time_names but en_US")
	}
	if c := value.CollationByID(int(q.ConnectionCollation)); c != nil {
		v.Collation = c
	}
	if c := value.CollationByID(int(q.ServerCollation)); c != nil {
		v.ServerCollation = c
	}
	// An event without a zone either uses none, or was cached before any session
	// had left the default. It must not get that of the event before it.
	if zone := cmp.Or(q.TimeZone, "SYSTEM"); zone != v.ZoneName {
		if v.Zone, err = value.ParseZone(zone); err != nil {
			return "", err
		}
		v.ZoneName = zone
	}
	client := value.CollationByID(int(q.ClientCollation))
	switch {
	case client != nil:
		return client.Charset.Decode(q.SQL), nil
	case q.ClientCollation != 0 && slices.ContainsFunc([]byte(q.SQL), func(b byte) bool { return b >= 0x80 }):
		return "", sqlerr.Unsupported("statements in the character set of collation %d", q.ClientCollation)
	default:
		return q.SQL, nil
	}
}

// statementCache keeps parsed statements, and so their plans, for all the
// clones of a replica. It is safe for concurrent use.
type statementCache struct {
	entries sync.Map
	size    atomic.Int32
}

// The cache is for the short statements that every schedule repeats.
const (
	maxCachedText       = 4096
	maxCachedStatements = 4096
)

type textKey struct {
	text string
	opts sql.Options
}

func cached[K comparable](c *statementCache, key K, build func() (*engine.Statement, error)) (*engine.Statement, error) {
	if st, ok := c.entries.Load(key); ok {
		return st.(*engine.Statement), nil
	}
	st, err := build()
	if err == nil && len(st.SQL) <= maxCachedText && c.size.Load() < maxCachedStatements {
		c.size.Add(1)
		c.entries.Store(key, st)
	}
	return st, err
}

func (c *statementCache) parse(text string, opts sql.Options) (*engine.Statement, error) {
	return cached(c, textKey{text, opts}, func() (*engine.Statement, error) { return engine.Parse(text, opts) })
}

func (c *statementCache) forRows(table sql.TableName) (*engine.Statement, error) {
	return cached(c, table, func() (*engine.Statement, error) { return engine.RowStatement(table), nil })
}
