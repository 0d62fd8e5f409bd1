package journal

import (
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/safety"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/trace"
)

var errRowsOnly = sqlerr.New(mysql.ER_BINLOG_STMT_MODE_AND_ROW_ENGINE,
	"Cannot execute statement: impossible to write to binary log since BINLOG_FORMAT = STATEMENT and at least one table uses "+
		"a storage engine limited to row-based logging. InnoDB is limited to row-logging when transaction isolation level "+
		"is READ COMMITTED or READ UNCOMMITTED.")

// choice is how one statement is logged.
type choice struct {
	trace.FormatChosen
	unsafe []safety.Reason
	tables tableKinds
}

// tableKinds says what kinds of table a statement uses.
type tableKinds struct {
	readsInnoDB, writesInnoDB, locksInnoDB bool
	readsMyISAM, writesMyISAM              bool
	// writesSharedMyISAM leaves out temporary tables.
	writesSharedMyISAM bool
	temporary, system  bool
}

// kindsOf also appends to written the tables that the statement writes.
func kindsOf(w *engine.Write, written []*schema.Table) (tableKinds, []*schema.Table) {
	var kinds tableKinds
	note := func(t *schema.Table, writes bool) {
		innodb := t.Engine == schema.InnoDB
		kinds.temporary = kinds.temporary || t.Temporary
		if writes {
			written = append(written, t)
			kinds.writesSharedMyISAM = kinds.writesSharedMyISAM || !innodb && !t.Temporary
			kinds.writesInnoDB, kinds.writesMyISAM = kinds.writesInnoDB || innodb, kinds.writesMyISAM || !innodb
		} else {
			kinds.readsInnoDB, kinds.readsMyISAM = kinds.readsInnoDB || innodb, kinds.readsMyISAM || !innodb
		}
	}
	for _, use := range w.Facts.Tables {
		if use.Table.Database == "performance_schema" || use.Table.Database == "information_schema" {
			kinds.system = kinds.system || use.Table.Database == "performance_schema"
			continue
		}
		note(use.Table, use.Role == query.Target)
		kinds.locksInnoDB = kinds.locksInnoDB || use.Lock.Mode == sql.LockUpdate && use.Table.Engine == schema.InnoDB
	}
	if w.Creates != nil && !slices.Contains(written, w.Creates) {
		note(w.Creates, true)
	}
	return kinds, written
}

// choose decides before a statement runs, as THD::decide_logging_format does.
// MySQL never looks at the auto-increment lock mode here.
func (w *writer) choose(write *engine.Write) (choice, error) {
	s := w.session
	kinds, written := kindsOf(write, w.written[:0])
	w.written = written
	c := choice{tables: kinds}
	format := s.Vars.BinlogFormat
	noGapLocks := s.Isolation() < engine.RepeatableRead && (kinds.writesInnoDB || kinds.locksInnoDB)
	switch {
	case !s.Vars.LogBin:
		c.Skipped, c.Why = true, "sql_log_bin is 0"
		return c, nil
	case format == engine.FormatRow:
		c.Row, c.Why = true, "binlog_format is ROW"
		return c, nil
	case noGapLocks && format == engine.FormatStatement:
		return c, errRowsOnly
	case noGapLocks:
		c.Row, c.Why = true, "below REPEATABLE READ, InnoDB can log only rows"
		return c, nil
	}
	c.unsafe = w.reasons(write, kinds, written)
	w.stuckOnRows = w.stuckOnRows && len(s.Temporaries) > 0
	switch {
	case format == engine.FormatStatement:
		c.Why = "binlog_format is STATEMENT"
	case c.unsafe != nil:
		c.Row, c.Why = true, "MIXED logs an unsafe statement as rows"
	case kinds.temporary && s.Server.Profile.TemporaryForcesRows:
		c.Row, c.Why = true, "MIXED logs rows for a statement that uses a temporary table"
	case w.stuckOnRows:
		c.Row, c.Why = true, "MIXED stays with rows while the session has temporary tables"
	default:
		c.Why = "MIXED logs a safe statement as text"
	}
	return c, nil
}

func (w *writer) reasons(write *engine.Write, kinds tableKinds, written []*schema.Table) []safety.Reason {
	s, facts := w.session, write.Facts
	st := safety.Statement{
		AST: write.Statement.AST, Written: written, ReadsTable: facts.ReadsTable(), ReadsSystemTable: kinds.system,
		Limit: facts.NonZeroLimit || facts.Limit && !s.Server.Profile.LimitZeroIsSafe, SkipLocked: facts.SkipLocked,
		NoWait: facts.NoWait, Functions: facts.UnsafeFunctions, Variables: facts.SystemVars,
		Interleaved: s.Server.Globals.AutoincLockMode == autoinc.Interleaved && kinds.writesInnoDB,
	}
	if s.MultiStatement() {
		cached := w.trx.len() > 0
		st.AfterTransactional = kinds.writesMyISAM && cached
		st.MixedEngines = kinds.writesInnoDB && (kinds.writesMyISAM || kinds.readsMyISAM) ||
			kinds.writesMyISAM && kinds.readsInnoDB && (cached || s.Isolation() < engine.RepeatableRead)
	}
	return st.Reasons(s.Server.Profile)
}

// logsTemporaries reports whether temporary tables exist on the replica too.
func (w *writer) logsTemporaries() bool {
	format := w.session.Vars.BinlogFormat
	return format == engine.FormatStatement ||
		format == engine.FormatMixed && !w.session.Server.Profile.TemporaryForcesRows && !w.stuckOnRows
}
