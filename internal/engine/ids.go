package engine

import (
	"errors"
	"math"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/internal/footprint"
	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
	"github.com/lockstep/lockstep/lockmgr"
)

// idUse is a statement's use of the auto-increment counter of the table that it
// inserts into.
type idUse struct {
	autoinc.Statement
	// table is nil if the statement inserts into no table with a counter.
	table *storage.Table
	// simple is set if the number of rows is known beforehand.
	simple bool
	// first is the first generated id of a row that was written, and last the
	// latest id of any.
	first, last uint64
	// forcedFrom is where INSERT_ID made the statement start, or 0.
	forcedFrom uint64
	// highest is the largest id of any row so far. overtaken is set once a
	// generated id lies further on than the statement's own rows explain.
	highest   uint64
	overtaken bool
	ledger
}

func newCounter(def *schema.Table, next uint64, saturates bool) autoinc.Counter {
	c := autoinc.Counter{Next: max(next, 1), Max: math.MaxUint64, Saturates: saturates}
	if def.AutoIncrement >= 0 {
		switch t := def.Columns[def.AutoIncrement].Type; {
		case t.IsInteger():
			c.Max = t.Max()
		case t.Base == value.TypeFloat:
			c.Max = 1 << 24
		default:
			c.Max = 1 << 53
		}
	}
	return c
}

// idOf reads a row's auto-increment column. A negative id counts as 0.
func idOf(def *schema.Table, row value.Row) uint64 {
	v := row[def.AutoIncrement]
	id := v.Int()
	if id < 0 && v.Kind() != value.KindUint {
		return 0
	}
	return uint64(id)
}

func idValue(t *value.Type, id uint64) value.Value {
	switch t.Base {
	case value.TypeFloat:
		return value.Float(float32(id))
	case value.TypeDouble:
		return value.Double(float64(id))
	default:
		return value.Uint(id)
	}
}

// startIDs prepares to insert into t; rows is 0 for a bulk insert.
func (s *Session) startIDs(t *storage.Table, rows int) {
	if t.Def.AutoIncrement < 0 {
		return
	}
	u := &s.run.ids
	*u = idUse{table: t, simple: rows > 0}
	u.Statement = autoinc.Statement{Counter: &t.Counter, Mode: s.Server.Globals.AutoincLockMode, Stride: s.Vars.Stride, Rows: uint64(rows)}
	if t.Def.Engine == schema.MyISAM {
		// Under its table lock, MyISAM's counter simply follows the rows.
		u.Mode = autoinc.Traditional
	}
	u.forcedFrom = s.Vars.InsertID
	if s.run.Replay != nil {
		u.forcedFrom = s.run.Replay.InsertID
	}
	if u.forcedFrom != 0 {
		if s.Server.Profile.ForcedIDsUnbounded {
			rows = 0
		}
		u.Force(u.forcedFrom, uint64(rows))
	}
}

// lockCounter comes before a statement reads or moves a table's counter.
func (s *Session) lockCounter(t *storage.Table, simple bool) error {
	if !takesRowLocks(t.Def) || s.trx.locks.HoldsTable(tableID(t), lockmgr.AutoInc) {
		s.Server.Footprint.Write(footprint.Counter(t.Clustered().ID))
		return nil
	}
	s.yield(sched.Reservation)
	s.Server.Footprint.Write(footprint.AutoIncLock(t.Clustered().ID))
	mode := s.Server.Globals.AutoincLockMode
	if mode != autoinc.Interleaved && mode.NeedsTableLock(simple, s.Server.locks.AutoIncContended(tableID(t))) {
		if err := s.lockTable(t, lockmgr.AutoInc, ruleAutoInc); err != nil {
			return err
		}
	}
	s.Server.Footprint.Write(footprint.Counter(t.Clustered().ID))
	return nil
}

func (s *Session) releaseAutoInc() {
	for _, t := range s.run.tables {
		if t.stored != nil && s.trx.locks.HoldsTable(tableID(t.stored), lockmgr.AutoInc) {
			s.Server.Footprint.Write(footprint.AutoIncLock(t.stored.Clustered().ID))
			s.Server.touchTableQueue(tableID(t.stored))
		}
	}
	s.Server.locks.ReleaseAutoInc(&s.trx.locks)
}

// assignID fills in a row's auto-increment column if it is NULL, and returns
// the id that it generated, or 0.
func (s *Session) assignID(row value.Row) (uint64, error) {
	u := &s.run.ids
	if u.table == nil {
		return 0, nil
	}
	def := u.table.Def
	column := def.Columns[def.AutoIncrement]
	if !row[column.Ordinal].IsNull() {
		u.Explicit(idOf(def, row))
		return 0, nil
	}
	if u.Stride.Offset > u.Stride.Increment {
		// The server and InnoDB then compute different series.
		return 0, sqlerr.Unsupported("generating ids while auto_increment_offset is above auto_increment_increment")
	}
	reserves := u.NeedsReservation()
	if reserves {
		if err := s.lockCounter(u.table, u.simple); err != nil {
			if s.Server.Profile.ReservationHidesLockError && !errors.Is(err, errInterrupted) {
				return 0, errAutoIncRead
			}
			return 0, err
		}
	}
	id, err := u.Generate()
	switch {
	case errors.Is(err, autoinc.ErrExhausted):
		return 0, errAutoIncRead
	case err != nil && u.Counter.Saturates:
		return 0, sqlerr.New(mysql.ER_WARN_DATA_OUT_OF_RANGE, "Out of range value for column '%s' at row %d", column.Name, s.run.rowsDone+1)
	case err != nil:
		return 0, sqlerr.New(codeAutoIncRange, "Out of range value for column '%s' at row %d", column.Name, s.run.rowsDone+1)
	}
	if c := &s.run.write.Context; c.InsertID == 0 {
		c.InsertID, s.Vars.InsertID = id, 0
		if u.forcedFrom != 0 && s.tracing() {
			s.Tell(trace.Reserved{Table: def.Name, IDs: autoinc.Range{First: id, Count: 1, Increment: 1}, Forced: true})
		}
	}
	if reserves && u.Mode != autoinc.Traditional {
		s.noteReservation(u.Reserved())
	}
	u.overtaken = u.overtaken || u.first != 0 && id > u.highest && id-u.highest > u.Reserved().Increment
	row[column.Ordinal] = idValue(&column.Type, id)
	return id, nil
}

// attemptedRow follows each try at writing a row. The counter passes the id of
// a row that was written, and for some statements of one that was a duplicate.
func (s *Session) attemptedRow(row value.Row, written, passAnyway bool) error {
	u := &s.run.ids
	if u.table == nil {
		return nil
	}
	id := idOf(u.table.Def, row)
	u.table.HighestID, u.highest = max(u.table.HighestID, id), max(u.highest, id)
	if pass := u.Attempted(id) && written || passAnyway; id == 0 || !pass {
		return nil
	}
	return s.passID(u.table, id, u.simple)
}

func (s *Session) passID(t *storage.Table, id uint64, simple bool) error {
	if err := s.lockCounter(t, simple); err != nil {
		return err
	}
	t.Counter.Pass(id, s.Vars.Stride)
	return nil
}

// followUpdatedID moves the counter past an id that an update has written.
// MySQL 5.7 does so only for an upsert, and a later insert can collide.
func (s *Session) followUpdatedID(t *storage.Table, before, after value.Row) error {
	column := t.Def.AutoIncrement
	if column < 0 || before[column] == after[column] {
		return nil
	}
	u := &s.run.ids
	id := idOf(t.Def, after)
	t.HighestID, u.highest = max(t.HighestID, id), max(u.highest, id)
	follows := s.Server.Profile.UpdateRaisesCounter || u.simple && s.run.overwrites || t.Def.Engine != schema.InnoDB
	if id == 0 || !follows {
		return nil
	}
	return s.passID(t, id, u.simple)
}

// finishIDs ends the statement's use of the counter.
func (s *Session) finishIDs(err error) {
	u := &s.run.ids
	if u.table == nil {
		return
	}
	r := &s.run.result
	switch {
	case u.first != 0:
		s.lastInsertID, r.InsertID = u.first, u.first
	case s.run.newLastInsertID != nil:
		r.InsertID = *s.run.newLastInsertID
	default:
		r.InsertID = u.last
	}
	r.IDs, r.IDTable, r.IDCounter = u.written, u.table.Def, u.table.Clustered().ID
	r.IDsSplit = u.overtaken && len(u.written) > 1
	if s.tracing() {
		s.closeLedger(err != nil)
	}
}
