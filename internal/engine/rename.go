package engine

import (
	"slices"

	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/lockmgr"
)

func (s *Session) renameTables(stmt *sql.RenameTable) error {
	if s.tableLocks != nil && !s.Server.Profile.RenamesLockedTables {
		return errTablesLocked
	}
	renames := make([]sql.Rename, len(stmt.Renames))
	var names []sql.TableName
	for i, r := range stmt.Renames {
		from, err := s.fullName(r.From)
		if err != nil {
			return err
		}
		to, err := s.fullName(r.To)
		if err != nil {
			return err
		}
		renames[i], names = sql.Rename{From: from, To: to}, append(names, from, to)
	}
	if err := s.lockForRename(renames, names); err != nil {
		return err
	}
	for i, r := range renames {
		if err := s.rename(r.From, r.To); err != nil {
			for _, done := range slices.Backward(renames[:i]) {
				s.move(s.Server.Store.Table(done.To), done.From)
			}
			return err
		}
	}
	for _, r := range renames {
		s.moveTableLock(r)
	}
	return s.logDefinition(Definition{})
}

// lockForRename locks every name involved. Under LOCK TABLES, only the tables
// that are renamed need be among the locked ones.
func (s *Session) lockForRename(renames []sql.Rename, names []sql.TableName) error {
	locks := s.tableLocks
	for i, r := range renames {
		madeHere := slices.ContainsFunc(renames[:i], func(earlier sql.Rename) bool { return earlier.To == r.From })
		if locks != nil && !madeHere {
			if err := locks.allowDefinition(r.From, true); err != nil {
				return err
			}
		}
	}
	if err := s.lockWithScope(s.mayWrite, func() error {
		for _, name := range inLockOrder(names) {
			if err := s.holdMetadata(tableLockName(name), lockmgr.Exclusive, ruleDefine); err != nil {
				return err
			}
		}
		return nil
	}); err != nil {
		return err
	}
	for _, r := range renames {
		if t := s.Server.Store.Table(r.From); t != nil {
			if err := s.lockAllRelatives(t.Def); err != nil {
				return err
			}
		}
	}
	return nil
}

// moveTableLock makes LOCK TABLES follow a table to its new name, which the
// session has locked exclusively.
func (s *Session) moveTableLock(r sql.Rename) {
	locks := s.tableLocks
	if locks == nil || r.From == r.To {
		return
	}
	for i, t := range locks.tables {
		if t.Table == r.From && t.Alias == r.From.Name {
			locks.tables[i].Alias = r.To.Name
		}
		if t.Table == r.From {
			locks.tables[i].Table = r.To
		}
	}
	// The old name's ticket is now the statement's, and ends with it.
	locks.tickets = slices.DeleteFunc(locks.tickets, func(t *lockmgr.Ticket) bool { return t.Name == tableLockName(r.From) })
	ticket, _ := s.Server.metadata.Acquire(&s.owner, tableLockName(r.To), lockmgr.SharedNoReadWrite, s.tag(ruleLockTables))
	locks.tickets = append(locks.tickets, ticket)
}

func (s *Session) rename(from, to sql.TableName) error {
	t := s.Server.Store.Table(from)
	if t == nil {
		return noSuchTable(from)
	}
	if err := s.checkFree(to, false); err != nil {
		return err
	}
	s.move(t, to)
	return nil
}

// checkFree tests that a table can be given a name.
func (s *Session) checkFree(name sql.TableName, temporary bool) error {
	switch {
	case !s.Server.hasDatabase(name.Database):
		return unknownDatabase(name.Database)
	case temporary && s.Temporaries[name] != nil, !temporary && s.Server.Store.Table(name) != nil:
		return tableExists(name)
	default:
		return nil
	}
}

func (s *Session) move(t *storage.Table, to sql.TableName) {
	from := t.Def.FullName()
	s.remove(t)
	t.Redefine(t.Def.Renamed(to))
	s.install(t)
	s.redirectChildren(from, to, nil)
}

// redirectChildren makes foreign keys follow their parent's new names.
func (s *Session) redirectChildren(from, to sql.TableName, columns map[string]string) {
	for _, child := range s.Server.Store.Tables() {
		child.Redefine(child.Def.Following(from, to, columns))
	}
	s.Server.relations = nil
}
