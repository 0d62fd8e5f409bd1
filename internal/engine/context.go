package engine

import (
	"fmt"
	"slices"
	"time"

	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/value"
)

// maxWarnings is the default of max_error_count.
const maxWarnings = 1024

// replayDelay is how much later than the primary the replica is taken to run a
// statement. Only SYSDATE() can tell.
const replayDelay = time.Second

// evaluator is a session as an expression sees it. It notes what the statement
// takes from the session, for the binlog.
type evaluator struct{ *Session }

func (s *Session) context() query.Context {
	return query.Context{Session: evaluator{s}, Reader: reader{s}, Rows: s.Server.Store, Scratch: &s.scratch}
}

func (s *Session) evaluate(e sql.Expr) (value.Value, error) {
	p, err := s.planner().Expression(e)
	if err != nil {
		return value.Null, err
	}
	return p.Eval(s.context())
}

// replay gives the session the context that the primary logged.
func (s *Session) replay(c *Context) {
	s.run.start = c.Start
	if c.LastInsertID != nil {
		s.lastInsertID = *c.LastInsertID
	}
	if c.Rand != nil {
		s.rand = *c.Rand
	}
	s.userVars = nil
	for _, v := range c.UserVars {
		s.setUserVar(v.Name, v.Value)
	}
}

func (s *Session) setUserVar(name string, v value.Value) {
	if s.userVars == nil {
		s.userVars = map[string]value.Value{}
	}
	s.userVars[name] = v
}

// Warn adds a warning or note to the running statement.
func (s *Session) Warn(w *sqlerr.Error) {
	if w.Level == sqlerr.LevelError {
		w = w.At(sqlerr.LevelWarning)
	}
	if r := &s.run.result; len(r.Warnings) < maxWarnings && (w.Level != sqlerr.LevelNote || s.Vars.Notes) {
		r.Warnings = append(r.Warnings, w)
	}
}

// StatementTime is the value of NOW().
func (s *Session) StatementTime() time.Time {
	if s.Vars.Timestamp != 0 {
		return time.UnixMicro(s.Vars.Timestamp)
	}
	return s.run.start
}

func (e evaluator) SQLMode() value.SQLMode { return e.Vars.SQLMode }
func (e evaluator) Zone() value.Zone       { return e.Vars.Zone }
func (e evaluator) Now() int64             { return e.StatementTime().UnixMicro() }
func (e evaluator) RowCount() int64        { return e.rowCount }
func (e evaluator) FoundRows() int64       { return e.foundRows }
func (e evaluator) Database() string       { return e.Schema }

// WarningsAreErrors: STRICT_TRANS_TABLES relents once a statement has changed
// a row that it cannot take back.
func (e evaluator) WarningsAreErrors() bool {
	mode := e.Vars.SQLMode
	return e.run.writes && !e.run.ignore &&
		(mode.Has(value.ModeStrictAllTables) || mode.Strict() && !e.run.write.NonTransactional)
}

func (e evaluator) Clock() int64 {
	if e.run.Replay != nil {
		return e.Server.Time().Add(replayDelay).UnixMicro()
	}
	return e.Server.Time().UnixMicro()
}

func (e evaluator) ConnectionID() uint64 {
	if e.Vars.PseudoThreadID != 0 {
		return uint64(e.Vars.PseudoThreadID)
	}
	return uint64(e.ID)
}

// User is empty for the applier, which nobody logged in as.
func (e evaluator) User() string {
	if e.run.Replay != nil {
		return ""
	}
	return "root@localhost"
}

func (e evaluator) Rand() float64 {
	if c := &e.run.write.Context; c.Rand == nil {
		c.Rand = new(e.rand)
	}
	return e.rand.Next()
}

// UUID has the look of a version 1 UUID, with the server's id as its node. Each
// session counts on its own, so the order of sessions makes no difference.
func (e evaluator) UUID() string {
	e.uuids++
	return fmt.Sprintf("%08x-%04x-11ef-9c3d-0242%08x", 0x5f3a0000+e.uuids*0x1b7, 0xc830+uint16(e.ID), 0xac110000+e.Server.Globals.ServerID)
}

func (e evaluator) UUIDShort() uint64 {
	e.uuids++
	return uint64(e.Server.Globals.ServerID&0xff)<<56 + uint64(e.Server.Epoch.Unix()+int64(e.ID))<<24 + uint64(e.uuids)
}

func (e evaluator) LastInsertID() uint64 {
	if c := &e.run.write.Context; c.LastInsertID == nil {
		c.LastInsertID = new(e.lastInsertID)
	}
	return e.lastInsertID
}

func (e evaluator) SetLastInsertID(id uint64) { e.lastInsertID, e.run.newLastInsertID = id, &id }

func (e evaluator) UserVar(name string) value.Value {
	v, c := e.userVars[name], &e.run.write.Context
	if e.run.journaled && !slices.ContainsFunc(c.UserVars, func(u UserVar) bool { return u.Name == name }) {
		c.UserVars = append(c.UserVars, UserVar{name, v})
	}
	return v
}

func (e evaluator) SetUserVar(name string, v value.Value) { e.setUserVar(name, v) }

func (e evaluator) SystemVar(name string, scope sql.Scope) (value.Value, error) {
	return e.variable(name, scope)
}

func (e evaluator) Sleep(d time.Duration) error {
	if d <= 0 {
		return nil
	}
	e.markGlobal()
	e.Await(StateSleeping, d)
	if e.run.interrupted {
		return errInterrupted
	}
	return nil
}
