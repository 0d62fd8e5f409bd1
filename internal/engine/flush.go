package engine

import (
	"slices"

	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/lockmgr"
)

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
	case stmt.ReadLock && len(stmt.Tables) > 0 && s.trx.readOnly:
		return errReadOnlyTrx
	case stmt.ReadLock && len(stmt.Tables) > 0:
		locks := &sql.LockTables{}
		for _, t := range stmt.Tables {
			locks.Tables = append(locks.Tables, sql.TableLock{Table: t})
		}
		return s.lockTables(locks)
	case stmt.ReadLock:
		return s.takeReadLock()
	}
	if err := s.flush(stmt.Tables); err != nil || stmt.Local {
		return err
	}
	return s.logDefinition(Definition{})
}

// flush waits until the named tables, or all, can be closed.
func (s *Session) flush(only []sql.TableName) error {
	var names []sql.TableName
	for _, name := range only {
		names = append(names, name.In(s.Schema))
	}
	if s.tableLocks != nil && len(only) == 0 {
		names = s.openTables()
	}
	for _, name := range inLockOrder(names) {
		var err error
		if s.tableLocks != nil {
			err = s.tableLocks.allowDefinition(name, true)
		} else if s.Server.Profile.FlushLocksNamedTables {
			err = s.borrowMetadata(tableLockName(name), lockmgr.Exclusive, ruleFlush)
		}
		if err != nil {
			return err
		}
	}
	if s.Server.Profile.FlushLocksNamedTables {
		return nil
	}
	return s.closeTables(only)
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
