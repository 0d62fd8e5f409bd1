package engine

import (
	"errors"
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/footprint"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/lockmgr"
)

// openTable is a table that a statement uses. A virtual table has no stored one.
type openTable struct {
	def    *schema.Table
	stored *storage.Table
}

// find resolves a full name. A temporary table hides any other of its name.
func (s *Session) find(name sql.TableName) (openTable, error) {
	if name.Database == "" {
		return openTable{}, errNoDatabase
	}
	t := s.Temporaries[name]
	if t == nil {
		t = s.Server.Store.Table(name)
	}
	switch {
	case t != nil:
		return openTable{t.Def, t}, nil
	case isVirtualDatabase(name.Database):
		def, err := virtualTable(name)
		return openTable{def: def}, err
	default:
		return openTable{}, noSuchTable(name)
	}
}

// stored finds the table of a definition that the statement has open.
func (s *Session) stored(def *schema.Table) *storage.Table {
	for _, t := range s.run.tables {
		if t.def == def {
			return t.stored
		}
	}
	return s.Server.Store.Table(def.FullName())
}

// open takes the metadata locks of a statement's tables and finds them. A
// deadlock victim that held no lock before lets go and tries again, unseen.
func (s *Session) open(tables []boundTable) error {
	held := len(s.owner.Tickets())
	for {
		s.run.tables = s.run.tables[:0]
		s.run.retriesOpen = held == 0
		err := s.tryOpen(tables)
		s.run.retriesOpen = false
		if err == nil {
			return nil
		}
		s.run.tickets = s.run.tickets[:0]
		s.releaseMetadata(held)
		if held > 0 || !errors.Is(err, errDeadlock) {
			return err
		}
		s.run.doomed = false
	}
}

func (s *Session) tryOpen(tables []boundTable) error {
	for _, use := range tables {
		if use.Access == sql.MayWrite {
			use.Access = s.updateAccess(use)
		}
		t, err := s.openOne(use)
		if err != nil {
			return err
		}
		s.run.tables = append(s.run.tables, t)
	}
	for i, use := range tables {
		if err := s.lockForStatement(s.run.tables[i], use); err != nil {
			return err
		}
	}
	return nil
}

// updateAccess settles whether a multi-table UPDATE writes a table, by looking
// for its columns in the SET list.
func (s *Session) updateAccess(use boundTable) sql.Access {
	t, err := s.find(use.Table)
	update, ok := s.run.statement.AST.(*sql.Update)
	if err != nil || !ok || slices.ContainsFunc(update.Set, func(a sql.Assignment) bool {
		return a.Column.Table == use.Alias || a.Column.Table == "" && t.def.Column(a.Column.Name) != nil
	}) {
		return sql.Write
	}
	return sql.Read
}

func (s *Session) openOne(use boundTable) (openTable, error) {
	writes := use.Access >= sql.ReadForUpdate
	switch {
	case use.Table.Database == "" || s.Temporaries[use.Table] != nil:
		return s.find(use.Table)
	case isVirtualDatabase(use.Table.Database) && writes:
		return openTable{}, sqlerr.Unsupported("writes to %s", use.Table.Database)
	case isVirtualDatabase(use.Table.Database):
		return s.find(use.Table)
	}
	var err error
	tableFirst := s.Server.Profile.TableBeforeReadLock
	if writes && !tableFirst {
		err = s.mayWrite()
	}
	if err == nil {
		err = s.lockDefinition(use, writes)
	}
	if err == nil && writes && tableFirst {
		err = s.mayWrite()
	}
	if err != nil {
		return openTable{}, err
	}
	return s.find(use.Table)
}

func (s *Session) lockDefinition(use boundTable, writes bool) error {
	if s.tableLocks != nil {
		return s.tableLocks.allow(use.TableUse, writes)
	}
	mode := lockmgr.SharedRead
	if writes {
		mode = lockmgr.SharedWrite
	}
	if err := s.holdMetadata(use.lockName, mode, ruleUseTable); err != nil {
		return err
	}
	return s.awaitFlush(use.lockName)
}

// mayWrite checks all that forbids writes, and keeps a global read lock from
// being taken until the statement ends.
func (s *Session) mayWrite() error {
	if err := s.readOnlyError(); err != nil || s.tableLocks != nil {
		return err
	}
	return s.protectFromReadLock(globalScope)
}

func (s *Session) readOnlyError() error {
	switch {
	case s.trx.readOnly:
		return errReadOnlyTrx
	case s.Server.Globals.SuperReadOnly && s.run.Replay == nil:
		return errSuperReadOnly
	default:
		return nil
	}
}

// lockForStatement takes what comes after the metadata locks: those on the
// tables that foreign keys lead to, and MyISAM's table lock.
func (s *Session) lockForStatement(t openTable, use boundTable) error {
	writes := use.Access >= sql.ReadForUpdate
	switch {
	case t.stored == nil:
		return nil
	case t.def.Engine == schema.MyISAM:
		return s.lockMyISAM(t.stored, use.lockName, writes)
	case use.Access >= sql.Write && s.Server.Profile.ForeignKeysLockTables && s.tableLocks == nil:
		return s.lockReached(t.def)
	default:
		return nil
	}
}

// lockMyISAM models a MyISAM table lock with the metadata lock types that
// conflict and queue in the same way: a waiting writer stops new readers. An
// INSERT into a table without holes appends beside readers (concurrent_insert),
// unless they hold LOCK TABLES READ.
func (s *Session) lockMyISAM(t *storage.Table, name string, writes bool) error {
	if s.run.plain.ID == 0 {
		s.Server.Store.Begin(&s.run.plain)
	}
	if t.Def.Temporary || s.tableLocks != nil {
		return nil
	}
	s.Server.Footprint.Read(footprint.Table(t.Clustered().ID)) // for HasHoles
	mode := lockmgr.SharedRead
	if insert, ok := s.run.statement.AST.(*sql.Insert); writes && ok &&
		insert.Query == nil && !insert.Replace && insert.OnDuplicate == nil && !t.HasHoles {
		if err := s.borrowMetadata(dataPrefix+name, lockmgr.SharedWrite, ruleMyISAM); err != nil {
			return err
		}
		mode = lockmgr.SharedUpgradable
	} else if writes {
		mode = lockmgr.SharedNoReadWrite
	}
	return s.borrowMetadata(dataPrefix+name, mode, ruleMyISAM)
}

func notLocked(alias string) error {
	return sqlerr.New(mysql.ER_TABLE_NOT_LOCKED, "Table '%s' was not locked with LOCK TABLES", alias)
}
