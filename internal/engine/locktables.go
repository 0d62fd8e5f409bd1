package engine

import (
	"cmp"
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/lockmgr"
)

// tableLocks is what LOCK TABLES took. While a session has any, it can use no
// other table.
type tableLocks struct {
	// tables have full names, and aliases.
	tables  []sql.TableLock
	tickets []*lockmgr.Ticket
}

func (l *tableLocks) allow(use sql.TableUse, writes bool) error {
	i := slices.IndexFunc(l.tables, func(t sql.TableLock) bool {
		return t.Table == use.Table && (t.Alias == use.Alias || use.Access == sql.Define)
	})
	switch {
	case i < 0:
		return notLocked(use.Alias)
	case writes && !l.tables[i].Write:
		return sqlerr.New(mysql.ER_TABLE_NOT_LOCKED_FOR_WRITE, "Table '%s' was locked with a READ lock and can't be updated", use.Alias)
	default:
		return nil
	}
}

func (s *Session) lockTables(stmt *sql.LockTables) error {
	if err := s.commit(); err != nil {
		return err
	}
	s.releaseTableLocks()
	locks := &tableLocks{}
	for _, t := range stmt.Tables {
		t.Table, t.Alias = t.Table.In(s.Schema), cmp.Or(t.Alias, t.Table.Name)
		if slices.ContainsFunc(locks.tables, func(o sql.TableLock) bool {
			return o.Alias == t.Alias && o.Table.Database == t.Table.Database
		}) {
			return sqlerr.New(mysql.ER_NONUNIQ_TABLE, "Not unique table/alias: '%s'", t.Alias)
		}
		locks.tables = append(locks.tables, t)
	}
	s.tableLocks = locks
	if err := s.takeTableLocks(locks); err != nil {
		s.tableLocks = nil
		s.rollback()
		return err
	}
	return nil
}

// takeTableLocks takes the write locks first, in order of name, so that two
// LOCK TABLES cannot deadlock.
func (s *Session) takeTableLocks(locks *tableLocks) error {
	ordered := slices.Clone(locks.tables)
	slices.SortStableFunc(ordered, func(a, b sql.TableLock) int {
		switch {
		case a.Write && b.Write:
			return cmp.Compare(tableLockName(a.Table), tableLockName(b.Table))
		case a.Write:
			return -1
		case b.Write:
			return 1
		default:
			return 0
		}
	})
	keep := func(name string, mode lockmgr.MetadataMode) error {
		ticket, err := s.acquireMetadata(name, mode, ruleLockTables)
		if err == nil {
			locks.tickets = append(locks.tickets, ticket)
		}
		return err
	}
	protect := func() error {
		if s.readLock != nil {
			return errReadLockHeld
		}
		return keep(globalScope, lockmgr.IntentionExclusive)
	}
	takeAll := func(tables []sql.TableLock) (err error) {
		for i := 0; i < len(tables) && err == nil; i++ {
			err = s.takeTableLock(tables[i], keep)
		}
		return err
	}
	reads := slices.DeleteFunc(slices.Clone(ordered), func(t sql.TableLock) bool { return t.Write })
	if writes := ordered[:len(ordered)-len(reads)]; len(writes) > 0 {
		if err := s.lockWithScope(protect, func() error { return takeAll(writes) }); err != nil {
			return err
		}
	}
	return takeAll(reads)
}

func (s *Session) takeTableLock(t sql.TableLock, keep func(string, lockmgr.MetadataMode) error) error {
	found, err := s.find(t.Table)
	if err != nil || found.stored == nil || found.def.Temporary {
		return err
	}
	name, mode, inEngine := tableLockName(t.Table), lockmgr.SharedReadOnly, lockmgr.S
	var onData lockmgr.MetadataMode
	switch {
	case t.Write:
		mode, inEngine = lockmgr.SharedNoReadWrite, lockmgr.X
	case found.def.Engine != schema.MyISAM && s.Server.Profile.ReadLockUpgrades:
		if err := keep(name, lockmgr.SharedRead); err != nil {
			return err
		}
	case found.def.Engine != schema.MyISAM:
	case t.Local:
		// READ LOCAL lets concurrent inserts through.
		mode, onData = lockmgr.SharedRead, lockmgr.SharedRead
	case s.Server.Profile.ReadLockUpgrades:
		mode, onData = lockmgr.SharedRead, lockmgr.SharedReadOnly
	}
	err = keep(name, mode)
	if err == nil && mode == lockmgr.SharedRead {
		err = keep(dataPrefix+name, onData)
	}
	if err != nil {
		return err
	}
	if found, err = s.find(t.Table); err == nil && t.Write && s.Server.Profile.DefinitionsLockRelatives {
		err = s.eachReached(found.def, reach{true, true, true}, nil, func(name sql.TableName, changes bool) error {
			if changes {
				return keep(tableLockName(name), lockmgr.SharedNoReadWrite)
			}
			return keep(tableLockName(name), lockmgr.SharedReadOnly)
		})
	}
	if err != nil || s.Vars.Autocommit || found.def.Engine != schema.InnoDB {
		return err
	}
	return s.lockTable(found.stored, inEngine, ruleLockTables)
}

func (s *Session) releaseTableLocks() {
	if locks := s.tableLocks; locks != nil {
		s.markGlobal()
		s.tableLocks = nil
		for _, t := range locks.tickets {
			s.releaseTicket(t)
		}
	}
}

func (s *Session) unlockTables() error {
	if s.tableLocks != nil {
		if err := s.commit(); err != nil {
			return err
		}
		s.releaseTableLocks()
	}
	s.releaseReadLock()
	return nil
}

func (s *Session) releaseReadLock() {
	for _, t := range slices.Backward(s.readLock) {
		s.releaseTicket(t)
	}
	s.readLock = nil
}

func (s *Session) flushTables(stmt *sql.FlushTables) error {
	if stmt.ReadLock && s.tableLocks != nil {
		return errTablesLocked
	}
	if err := s.commit(); err != nil {
		return err
	}
	switch {
	case stmt.ReadLock && len(stmt.Tables) > 0:
		locks := &sql.LockTables{}
		for _, t := range stmt.Tables {
			locks.Tables = append(locks.Tables, sql.TableLock{Table: t})
		}
		return s.lockTables(locks)
	case stmt.ReadLock:
		return s.takeReadLock()
	}
	if err := s.closeTables(stmt.Tables); err != nil || stmt.Local {
		return err
	}
	return s.logDefinition(Definition{})
}

// takeReadLock stops new writes, waits for running statements, then stops
// commits. Idle transactions do not hold it up.
func (s *Session) takeReadLock() error {
	if s.readLock != nil {
		return nil
	}
	for _, scope := range []string{globalScope, commitScope} {
		ticket, err := s.acquireMetadata(scope, lockmgr.Shared, ruleReadLock)
		if err == nil {
			s.readLock = append(s.readLock, ticket)
		}
		if err == nil && scope == globalScope && !s.Server.Profile.ReadLockIgnoresReaders {
			err = s.closeTables(nil)
		}
		if err != nil {
			s.releaseReadLock()
			return err
		}
	}
	return nil
}

// closeTables waits for the statements that have the tables open, or any table
// if none is named. Their use of a table becomes a lock only now, so that
// statements pay nothing for it while nobody flushes.
func (s *Session) closeTables(only []sql.TableName) error {
	var names []string
	for _, other := range s.Server.sessions {
		if other == s {
			continue
		}
		for _, name := range other.openTables() {
			if len(only) > 0 && !slices.ContainsFunc(only, func(n sql.TableName) bool { return n.In(s.Schema) == name }) {
				continue
			}
			lockName := flushPrefix + tableLockName(name)
			other.holdOpen(lockName)
			names = append(names, lockName)
		}
	}
	s.Server.flushing++
	var err error
	for i := 0; i < len(names) && err == nil; i++ {
		var ticket *lockmgr.Ticket
		if ticket, err = s.acquireMetadata(names[i], lockmgr.Exclusive, ruleFlush); err == nil {
			s.releaseTicket(ticket)
		}
	}
	s.Server.flushing--
	return err
}

// openTables lists the shared tables that the session is using right now.
func (s *Session) openTables() []sql.TableName {
	var names []sql.TableName
	if s.tableLocks != nil {
		for _, t := range s.tableLocks.tables {
			names = append(names, t.Table)
		}
	} else if s.run.statement != nil && s.owner.Waiting() == nil {
		for _, t := range s.run.tables {
			if t.stored != nil && !t.def.Temporary {
				names = append(names, t.def.FullName())
			}
		}
	}
	return names
}

func (s *Session) holdOpen(lockName string) {
	if s.owner.Holds(lockName, lockmgr.SharedRead) || s.Server.metadata.Contended(lockName) {
		return
	}
	ticket, _ := s.Server.metadata.Acquire(&s.owner, lockName, lockmgr.SharedRead, s.tag(ruleFlush))
	if s.tableLocks != nil {
		s.tableLocks.tickets = append(s.tableLocks.tickets, ticket)
	} else {
		s.run.tickets = append(s.run.tickets, ticket)
	}
}

// awaitFlush holds a newcomer back while a FLUSH TABLES waits for its table.
func (s *Session) awaitFlush(lockName string) error {
	if s.Server.flushing == 0 {
		return nil
	}
	s.markGlobal()
	ticket, err := s.acquireMetadata(flushPrefix+lockName, lockmgr.SharedRead, ruleFlush)
	if err == nil {
		s.releaseTicket(ticket)
	}
	return err
}
