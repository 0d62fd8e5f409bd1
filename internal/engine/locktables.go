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
	serves := func(t sql.TableLock) bool {
		return t.Table == use.Table && (t.Alias == use.Alias || use.Access == sql.Define)
	}
	switch {
	case !slices.ContainsFunc(l.tables, serves):
		return notLocked(use.Alias)
	case writes && !slices.ContainsFunc(l.tables, func(t sql.TableLock) bool { return t.Write && serves(t) }):
		return sqlerr.New(mysql.ER_TABLE_NOT_LOCKED_FOR_WRITE, "Table '%s' was locked with a READ lock and can't be updated", use.Alias)
	default:
		return nil
	}
}

// allowDefinition is allow for a statement that takes the table under any alias.
func (l *tableLocks) allowDefinition(name sql.TableName, writes bool) error {
	return l.allow(sql.TableUse{Table: name, Alias: name.Name, Access: sql.Define}, writes)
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
	// A temporary table is open to its session in any case.
	locks.tables = slices.DeleteFunc(locks.tables, func(t sql.TableLock) bool { return s.Temporaries[t.Table] != nil })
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
		if err := s.readOnlyError(); err != nil {
			return err
		}
		if s.readLock != nil {
			return errReadLockHeld
		}
		return keep(globalScope, lockmgr.IntentionExclusive)
	}
	if writes := slices.DeleteFunc(slices.Clone(ordered), func(t sql.TableLock) bool { return !t.Write }); len(writes) > 0 {
		if err := s.lockWithScope(protect, func() error {
			return eachLock(writes, func(t sql.TableLock) error { return keep(tableLockName(t.Table), lockmgr.SharedNoReadWrite) })
		}); err != nil {
			return err
		}
	}
	if err := eachLock(ordered, func(t sql.TableLock) error { return s.openLocked(t, keep) }); err != nil {
		return err
	}
	return eachLock(ordered, s.lockInEngine)
}

func eachLock(tables []sql.TableLock, take func(sql.TableLock) error) (err error) {
	for i := 0; i < len(tables) && err == nil; i++ {
		err = take(tables[i])
	}
	return err
}

// openLocked finds a table of LOCK TABLES, and takes the metadata locks that depend
// on its definition.
func (s *Session) openLocked(t sql.TableLock, keep func(string, lockmgr.MetadataMode) error) error {
	found, err := s.find(t.Table)
	if err != nil || found.stored == nil {
		return err
	}
	name, mode := tableLockName(t.Table), lockmgr.SharedReadOnly
	var onData lockmgr.MetadataMode
	switch {
	case t.Write && s.Server.Profile.DefinitionsLockRelatives:
		return s.eachReached(found.def, reach{true, true, true}, nil, func(name sql.TableName, changes bool) error {
			if changes {
				return keep(tableLockName(name), lockmgr.SharedNoReadWrite)
			}
			return keep(tableLockName(name), lockmgr.SharedReadOnly)
		})
	case t.Write:
		return nil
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
	if err == nil {
		_, err = s.find(t.Table) // it may have been dropped during the wait
	}
	return err
}

// lockInEngine takes InnoDB's own table lock, which it does only with autocommit off.
func (s *Session) lockInEngine(t sql.TableLock) error {
	found, err := s.find(t.Table)
	switch {
	case err != nil || found.stored == nil || s.Vars.Autocommit || found.def.Engine != schema.InnoDB:
		return err
	case t.Write:
		return s.lockTable(found.stored, lockmgr.X, ruleLockTables)
	default:
		return s.lockTable(found.stored, lockmgr.S, ruleLockTables)
	}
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
