package engine

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/lockstep/lockstep/internal/footprint"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/lockmgr"
)

// The names of metadata locks. A table's is its database and name around a NUL,
// which no identifier holds; the prefixes make two more locks from that.
const (
	globalScope = "GLOBAL"
	commitScope = "COMMIT"
	dataPrefix  = "\x00data\x00"
	flushPrefix = "\x00flush\x00"
)

func tableLockName(name sql.TableName) string { return name.Database + "\x00" + name.Name }

// lockedTable is the reverse of tableLockName, for a name with any prefix. A
// scope comes back as a Name alone.
func lockedTable(lockName string) sql.TableName {
	parts := strings.Split(lockName, "\x00")
	if len(parts) == 1 {
		return sql.TableName{Name: lockName}
	}
	return sql.TableName{Database: parts[len(parts)-2], Name: parts[len(parts)-1]}
}

func waitState(lockName string) string {
	switch {
	case lockName == globalScope:
		return "Waiting for global read lock"
	case lockName == commitScope:
		return "Waiting for commit lock"
	case strings.HasPrefix(lockName, dataPrefix):
		return "Waiting for table level lock"
	case strings.HasPrefix(lockName, flushPrefix):
		return "Waiting for table flush"
	default:
		return "Waiting for table metadata lock"
	}
}

// touchMetadata notes a lock in the footprint. The modes that ordinary
// statements take never conflict with each other, so they count as reads.
func (s *Server) touchMetadata(name string, mode lockmgr.MetadataMode) {
	if s.Footprint == nil {
		return
	}
	weak := mode == lockmgr.IntentionExclusive || mode == lockmgr.SharedRead || mode == lockmgr.SharedWrite
	s.Footprint.Range(footprint.Metadata, name, name, !weak)
}

func (s *Session) acquireMetadata(name string, mode lockmgr.MetadataMode, why rule) (*lockmgr.Ticket, error) {
	s.Server.touchMetadata(name, mode)
	s.expectWake()
	ticket, status := s.Server.metadata.Acquire(&s.owner, name, mode, s.tag(why))
	if status != lockmgr.Waiting {
		return ticket, nil
	}
	s.Server.touchMetadata(name, lockmgr.Exclusive)
	if err := s.awaitLock(waitState(name), s.metadataTimeout()); err != nil {
		s.releaseTicket(ticket)
		s.run.doomed = errors.Is(err, errDeadlock)
		return nil, err
	}
	return ticket, nil
}

func (s *Session) metadataTimeout() time.Duration {
	var seconds *uint64
	switch ast := s.statementAST().(type) {
	case *sql.AlterTable:
		seconds = ast.Timeout
	case *sql.DropTable:
		seconds = ast.Timeout
	case *sql.Truncate:
		seconds = ast.Timeout
	case *sql.LockTables:
		seconds = ast.Timeout
	case *sql.Select:
		if ast.Lock.Wait == sql.NoWait && s.Server.Profile.NoWaitIsTimeout {
			return 0
		}
	}
	if seconds != nil {
		return time.Duration(min(*seconds, secondsInYear)) * time.Second
	}
	return s.Vars.MetadataLockTimeout
}

func (s *Session) statementAST() sql.Statement {
	if s.run.statement == nil {
		return nil
	}
	return s.run.statement.AST
}

// holdMetadata takes a lock that lasts as long as the transaction.
func (s *Session) holdMetadata(name string, mode lockmgr.MetadataMode, why rule) error {
	if s.owner.Holds(name, mode) {
		return nil
	}
	_, err := s.acquireMetadata(name, mode, why)
	return err
}

// borrowMetadata takes a lock that lasts as long as the statement.
func (s *Session) borrowMetadata(name string, mode lockmgr.MetadataMode, why rule) error {
	if s.owner.Holds(name, mode) {
		return nil
	}
	ticket, err := s.acquireMetadata(name, mode, why)
	if err == nil {
		s.run.tickets = append(s.run.tickets, ticket)
	}
	return err
}

// protectFromReadLock waits for a global read lock to go, and keeps a new one
// from passing the scope while the statement runs.
func (s *Session) protectFromReadLock(scope string) error {
	if s.readLock != nil && scope == globalScope {
		return errReadLockHeld
	}
	return s.borrowMetadata(scope, lockmgr.IntentionExclusive, ruleWriteScope)
}

// lockWithScope takes the table locks of DDL or LOCK TABLES, and with protect the
// lock that keeps a global read lock out. MySQL takes that one first. MariaDB
// takes it last, and lets go of the tables if it has to wait (lock_table_names).
func (s *Session) lockWithScope(protect, lockTables func() error) error {
	protected := func() bool { return s.owner.Holds(globalScope, lockmgr.IntentionExclusive) }
	if !s.Server.Profile.TableBeforeReadLock || s.readLock != nil || s.readOnlyError() != nil || protected() {
		if err := protect(); err != nil {
			return err
		}
		return lockTables()
	}
	for held := len(s.owner.Tickets()); ; s.giveBack(held) {
		if err := lockTables(); err != nil {
			return err
		}
		if !slices.ContainsFunc(s.Server.sessions, (*Session).wantsReadLock) {
			return protect()
		}
		s.giveBack(held)
		if err := protect(); err != nil {
			return err
		}
		if !protected() { // the statement needs no protection, and did not wait
			return lockTables()
		}
	}
}

// wantsReadLock reports whether the session has the global read lock, or waits for it.
func (s *Session) wantsReadLock() bool {
	return slices.ContainsFunc(s.owner.Tickets(), func(t *lockmgr.Ticket) bool { return t.Name == globalScope && t.Mode == lockmgr.Shared })
}

// giveBack frees all but the oldest keep locks, whatever they were taken for. A list
// that still has one of them will release it again, which does nothing.
func (s *Session) giveBack(keep int) {
	for len(s.owner.Tickets()) > keep {
		s.releaseTicket(s.owner.Tickets()[len(s.owner.Tickets())-1])
	}
}

func (s *Session) releaseTicket(t *lockmgr.Ticket) {
	s.Server.touchMetadata(t.Name, t.Mode)
	if s.Server.Footprint != nil && s.Server.metadata.Contended(t.Name) {
		s.Server.touchMetadata(t.Name, lockmgr.Exclusive)
		s.Server.Footprint.Write(footprint.Waits)
	}
	s.Server.metadata.Release(t)
}

func (s *Session) releaseStatementLocks() {
	for _, t := range slices.Backward(s.run.tickets) {
		s.releaseTicket(t)
	}
	s.run.tickets = s.run.tickets[:0]
}

// releaseMetadata frees all but the oldest keep locks, except those of LOCK
// TABLES and the global read lock.
func (s *Session) releaseMetadata(keep int) {
	for i := len(s.owner.Tickets()) - 1; i >= keep; i-- {
		t := s.owner.Tickets()[i]
		if !slices.Contains(s.readLock, t) && (s.tableLocks == nil || !slices.Contains(s.tableLocks.tickets, t)) {
			s.releaseTicket(t)
		}
	}
}
