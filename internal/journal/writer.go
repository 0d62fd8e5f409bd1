package journal

import (
	"slices"
	"strings"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/binlog"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/rowimage"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/value"
)

// writer is one session's engine.Journal.
type writer struct {
	writerState
	// trx waits for the commit. direct holds changes that no rollback can undo,
	// and is written when the statement ends, ahead of the open transaction.
	trx, direct cache
	// written and encoder are working memory.
	written []*schema.Table
	encoder rowimage.Encoder
}

// writerState is what starts at zero in each session.
type writerState struct {
	log     *Log
	session *engine.Session
	// unlogged lists the transaction's statements that changed rows unseen.
	unlogged []Statement
	// committing is the transaction between prepare and commit.
	committing *Transaction
	// temporaries lists the temporary tables whose creation was logged.
	temporaries []sql.TableName
	// stuckOnRows is set once MIXED has logged rows while there are temporary
	// tables, whose copies on the replica may then be stale.
	stuckOnRows bool

	// The rest is about the running statement.

	write  *engine.Write
	choice choice
	// start is the end of trx before the statement.
	start binlog.Mark
	// inTrx and inDirect are set once it has rows in that cache.
	inTrx, inDirect, changed bool
	// mapped is the table of its latest row.
	mapped *loggedTable
}

// Attach makes a session write to the log.
func (l *Log) Attach(s *engine.Session) {
	w := l.memory.writers.Next()
	w.writerState = writerState{log: l, session: s}
	w.trx.clear()
	w.direct.clear()
	s.Journal = w
}

// refusal reports what the binlog cannot hold.
func refusal(err error) error {
	if err != nil {
		return sqlerr.Unsupported("logging this: %v", err)
	}
	return nil
}

func (w *writer) Open(write *engine.Write) (err error) {
	if w.choice, err = w.choose(write); err != nil {
		return err
	}
	s := w.session
	if err := w.permitWrite(write); err != nil {
		return err
	}
	w.write, w.start, w.inTrx, w.inDirect, w.changed, w.mapped = write, w.trx.mark(), false, false, false, nil
	if _, reads := write.Statement.AST.(sql.Query); reads {
		w.write = nil
		return nil
	}
	if s.Server.Trace != nil {
		for _, r := range w.choice.unsafe {
			w.choice.Unsafe = append(w.choice.Unsafe, r.String())
		}
		s.Tell(w.choice.FormatChosen)
	}
	if w.choice.Row && write.Creates != nil && !write.Creates.Temporary && w.atomicCreate() {
		return w.addCreate(&w.trx, " /*!80021 START TRANSACTION */")
	}
	return nil
}

func (w *writer) atomicCreate() bool {
	return w.session.Server.Profile.AtomicCreateSelect && w.write.Creates.Engine == schema.InnoDB
}

// addCreate logs the first half of CREATE TABLE ... SELECT in row format. What
// only MySQL 8 understands goes in versioned comments, so that MariaDB too can
// replay the log.
func (w *writer) addCreate(c *cache, suffix string) error {
	def, at := w.write.Creates, w.write.Context.Start
	w.startStatement(c, suffix != "", Statement{Unsafe: w.choice.unsafe})
	c.opaque = true
	const collation = " COLLATE=utf8mb4_0900_ai_ci"
	text, isMySQL8 := strings.CutSuffix(def.ShowCreate(&w.session.Server.Profile.Dialect, 0), collation)
	if isMySQL8 {
		text += " /*!80001" + collation + " */"
	}
	q := w.query(text+suffix, at)
	q.Database = def.Database
	return w.add(c, at, &q)
}

func (w *writer) Row(def *schema.Table, before, after value.Row) error {
	w.changed = w.changed || !def.Temporary
	if !w.choice.Row || def.Temporary {
		return nil
	}
	c, started := &w.trx, &w.inTrx
	if def.Engine != schema.InnoDB {
		c, started = &w.direct, &w.inDirect
	}
	if !*started {
		*started = true
		w.startStatement(c, true, Statement{Row: true, Unsafe: w.choice.unsafe})
	}
	server := w.session.Server
	if w.mapped == nil || w.mapped.def != def {
		w.mapped = w.log.describe(def)
	}
	if c.opaque = c.opaque || !server.Globals.WriteSets || server.HasRelatives(def); !c.opaque {
		if before != nil {
			c.addRow(w.mapped, before)
		}
		if after != nil {
			c.addRow(w.mapped, after)
		}
	}
	at := uint32(w.write.Context.Start.Unix())
	return refusal(c.events.AppendRow(at, w.unchecked(), w.mapped.TableMap, w.encoder.Row(def, before, after)))
}

func (w *writer) Close(write *engine.Write, failure *sqlerr.Error) error {
	w.trx.committed, w.direct.committed = w.log.clock.committed, w.log.clock.committed
	switch {
	case w.write == nil:
		return nil
	case w.choice.Skipped:
		if w.changed && (failure == nil || write.NonTransactional) {
			w.unlogged = append(w.unlogged, Statement{Origin: w.session.Origin()})
		}
		return nil
	case w.choice.Row:
		return w.closeRows(failure)
	case failure != nil && (!write.NonTransactional || write.Creates != nil), write.Impossible:
		return nil
	default:
		return w.closeText(failure)
	}
}

func (w *writer) closeRows(failure *sqlerr.Error) error {
	w.stuckOnRows = len(w.session.Temporaries) > 0 && !w.session.Server.Profile.TemporaryForcesRows
	if w.inTrx {
		w.trx.events.EndStatement()
	}
	creates := w.write.Creates
	switch {
	case failure != nil:
		w.truncate(&w.trx, w.start)
		if creates != nil {
			w.truncate(&w.direct, 0)
		}
	case creates != nil && !creates.Temporary && !w.atomicCreate():
		definition := w.definitionCache()
		if err := w.addCreate(&definition, ""); err != nil {
			return err
		}
		w.flush(&definition, nil)
	}
	w.flushDirect()
	return nil
}

func (w *writer) closeText(failure *sqlerr.Error) error {
	s, write, kinds := w.session, w.write, w.choice.tables
	if s.Vars.BinlogFormat == engine.FormatStatement {
		for _, r := range w.choice.unsafe {
			s.Warn(sqlerr.New(mysql.ER_BINLOG_UNSAFE_STATEMENT, "%s", r.Note()).At(sqlerr.LevelNote))
		}
	}
	var code uint16
	if failure != nil {
		code = uint16(failure.Code)
	}
	statement := Statement{InsertID: write.Context.InsertID, Unsafe: w.choice.unsafe}
	if write.Creates != nil {
		if write.Creates.Temporary {
			w.temporaries = append(w.temporaries, write.Creates.FullName())
		}
		return w.define(write.Creates.Temporary, statement, func(c *cache) error { return w.addText(c, write, code) })
	}
	// Behind cached InnoDB changes, a MyISAM statement waits for the commit,
	// although others see its rows at once.
	c := &w.trx
	if !kinds.writesInnoDB && w.trx.len() == 0 {
		c = &w.direct
	}
	w.startStatement(c, true, statement)
	c.irrevocable = c.irrevocable || write.NonTransactional
	if err := w.addText(c, write, code); err != nil {
		return err
	}
	w.flushDirect()
	return nil
}

func (w *writer) flushDirect() {
	if w.direct.len() > 0 {
		w.control(&w.direct, "COMMIT")
		w.flush(&w.direct, nil)
	}
}

func (w *writer) Define(d engine.Definition) error {
	s := w.session
	if !s.Vars.LogBin {
		if d.Temporary == nil {
			w.unlogged = append(w.unlogged, Statement{Origin: s.Origin()})
		}
		return nil
	}
	if d.Temporary != nil && !w.followTemporary(d.Temporary.FullName()) {
		return nil
	}
	return w.define(d.Temporary != nil, Statement{}, func(c *cache) error {
		q := w.query(d.SQL, s.StatementTime())
		q.UsesTemporary = q.UsesTemporary || d.Temporary != nil
		if d.Database != "" {
			q.Database, q.NoUse = d.Database, true
		}
		return w.add(c, s.StatementTime(), &q)
	})
}

// followTemporary reports whether DDL on a temporary table is logged: a drop is
// if the replica has the table.
func (w *writer) followTemporary(name sql.TableName) bool {
	known := slices.Contains(w.temporaries, name)
	if w.session.Temporaries[name] == nil {
		w.temporaries = slices.DeleteFunc(w.temporaries, func(n sql.TableName) bool { return n == name })
		return known
	}
	if !known && w.logsTemporaries() {
		w.temporaries = append(w.temporaries, name)
	}
	return w.logsTemporaries()
}

// definitionCache holds DDL, which a replica applies with nothing beside it.
func (w *writer) definitionCache() cache {
	return cache{dependencies: dependencies{committed: w.log.clock.sequence, opaque: true}}
}

// define logs DDL as a group of its own, or for a temporary table, within the
// open transaction.
func (w *writer) define(temporary bool, statement Statement, addEvents func(*cache) error) error {
	if err := w.session.AwaitLog(temporary); err != nil {
		return err
	}
	if temporary && w.session.InTransaction() {
		w.startStatement(&w.trx, true, statement)
		w.trx.irrevocable = true
		return addEvents(&w.trx)
	}
	c := w.definitionCache()
	w.startStatement(&c, false, statement)
	if err := addEvents(&c); err != nil {
		return err
	}
	w.flush(&c, nil)
	w.log.flushRedo()
	return nil
}

func (w *writer) Savepoint(name string) (engine.JournalMark, error) {
	err := w.addSavepointQuery("SAVEPOINT ", name)
	return engine.JournalMark(w.trx.mark()), err
}

func (w *writer) addSavepointQuery(verb, name string) error {
	if w.trx.len() == 0 {
		return nil
	}
	q := w.query(verb+sql.QuoteName(name), w.session.StatementTime())
	return w.add(&w.trx, w.session.StatementTime(), &q)
}

// mustLogRollback reports whether the replica has to run the cached statements
// although they are being undone.
func (w *writer) mustLogRollback() bool {
	return w.trx.len() > 0 &&
		(w.trx.irrevocable || w.session.ChangedNonTransactional() && w.session.Vars.BinlogFormat == engine.FormatStatement)
}

func (w *writer) RollbackTo(name string, mark engine.JournalMark) error {
	switch {
	case mark == 0:
		w.rollBackCache()
	case w.mustLogRollback():
		return w.addSavepointQuery("ROLLBACK TO ", name)
	default:
		w.truncate(&w.trx, binlog.Mark(mark))
	}
	return nil
}

func (w *writer) Rollback() {
	w.unlogged = nil
	w.rollBackCache()
}

func (w *writer) rollBackCache() {
	if w.mustLogRollback() {
		w.control(&w.trx, "ROLLBACK")
		w.flush(&w.trx, nil)
	}
	w.truncate(&w.trx, 0)
}

func (w *writer) Pending() bool { return w.trx.len() > 0 }

func (w *writer) Commit(commit func()) {
	switch {
	case w.trx.len() == 0 && w.unlogged == nil:
		commit()
		return
	case w.trx.len() == 0:
		w.trx.statements, w.unlogged = w.unlogged, nil
	case w.session.Changes().Mark() == 0:
		w.control(&w.trx, "COMMIT")
	default:
		w.log.lastXid++
		if err := w.add(&w.trx, w.session.StatementTime(), &binlog.Xid{ID: w.log.lastXid}); err != nil {
			panic("journal: logging a commit: " + err.Error())
		}
	}
	w.flush(&w.trx, commit)
}
