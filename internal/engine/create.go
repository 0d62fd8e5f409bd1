package engine

import (
	"slices"
	"strings"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/lockmgr"
)

func (s *Session) createTable(st *Statement, stmt *sql.CreateTable) error {
	name, err := s.fullName(stmt.Table)
	if err != nil {
		return err
	}
	if done, err := s.makeRoom(stmt, name); done || err != nil {
		return err
	}
	sources := slices.DeleteFunc(slices.Clone(st.bind(s.Schema)), func(t boundTable) bool { return t.Access == sql.Define })
	if err := s.open(sources); err != nil {
		return err
	}
	def, rows, err := s.definitionOf(stmt, name)
	if err != nil {
		return err
	}
	if err := s.lockRelatives(lockmgr.Exclusive, parentsOf(def.ForeignKeys)); err != nil {
		return err
	}
	if err := s.checkForeignKeys(def, def.ForeignKeys, def.FullName()); err != nil {
		return err
	}
	firstID := uint64(1)
	if stmt.Options.AutoIncrement != nil {
		firstID = *stmt.Options.AutoIncrement
	}
	t := s.newTable(def, firstID)
	s.install(t)
	if rows == nil {
		return s.logChangeOf(t)
	}
	if err = s.fill(t, stmt, rows); err != nil {
		s.remove(t)
	}
	return err
}

// makeRoom locks the new table's name, and reports true if the table exists and
// IF NOT EXISTS leaves nothing to do.
func (s *Session) makeRoom(stmt *sql.CreateTable, name sql.TableName) (done bool, err error) {
	if !stmt.Temporary {
		err = s.lockWithScope(s.mayWrite, func() error { return s.claimName(stmt, name) })
	}
	if err == nil {
		err = s.checkFree(name, stmt.Temporary)
	}
	if !sqlerr.Is(err, mysql.ER_TABLE_EXISTS_ERROR) {
		return false, err
	}
	existing := s.Server.Store.Table(name)
	if stmt.Temporary {
		existing = s.Temporaries[name]
	}
	switch {
	case stmt.OrReplace:
		if err = s.readyToDrop(existing, existing); err == nil {
			s.remove(existing)
		}
		return false, err
	case !stmt.IfNotExists:
		return false, err
	}
	s.Warn(tableExists(name).At(sqlerr.LevelNote))
	if stmt.Query != nil || !stmt.Temporary && s.Server.Profile.NeedlessCreateUnlogged && s.tableLocks == nil {
		return true, nil
	}
	return true, s.logChangeOf(existing)
}

// claimName locks a name exclusively, or fails with error 1050. It first looks for
// the table under a weak lock, which waits for a DROP but not for those who use it.
func (s *Session) claimName(stmt *sql.CreateTable, name sql.TableName) (err error) {
	held := len(s.owner.Tickets())
	switch {
	case stmt.OrReplace:
		return s.lockName(lockmgr.Exclusive, name)
	case s.Server.Profile.CreateLooksAsAlter:
		err = s.lockName(lockmgr.SharedUpgradable, name)
	case s.tableLocks != nil:
		err = s.tableLocks.allowDefinition(name, false)
	default:
		// Two that kept this lock would deadlock below. MySQL then has one start again.
		err = s.lockName(lockmgr.Shared, name)
		s.giveBack(held)
	}
	switch {
	case err != nil:
		return err
	case s.Server.Store.Table(name) != nil:
		return tableExists(name)
	default:
		return s.lockName(lockmgr.Exclusive, name)
	}
}

func (s *Session) definitionOf(stmt *sql.CreateTable, name sql.TableName) (def *schema.Table, rows *query.Select, err error) {
	env := s.schemaEnv(name.Database)
	switch {
	case stmt.Like != nil:
		if def, err = (catalog{s}).Table(*stmt.Like); err == nil {
			def, err = schema.Like(stmt, def, env)
		}
	case stmt.Query != nil:
		if rows, err = s.planner().Select(stmt.Query); err == nil {
			def, err = schema.Create(stmt, rows.ResultColumns(), env)
		}
	default:
		def, err = schema.Create(stmt, nil, env)
	}
	return def, rows, err
}

// checkForeignKeys validates keys that a table is to get. The table may still
// be in the store, as it was, under its former name.
func (s *Session) checkForeignKeys(def *schema.Table, keys []*schema.ForeignKey, former sql.TableName) error {
	dialect := &s.Server.Profile.Dialect
	for _, key := range keys {
		for _, other := range s.tablesIn(def.Database) {
			sameName := func(k *schema.ForeignKey) bool { return strings.EqualFold(k.Name, key.Name) }
			if other.Def.FullName() != former && slices.ContainsFunc(other.Def.ForeignKeys, sameName) {
				return key.DuplicateName(def, dialect)
			}
		}
		var parent *schema.Table
		if key.Parent == def.FullName() {
			parent = def
		} else if t := s.Server.Store.Table(key.Parent); t != nil {
			parent = t.Def
		}
		if parent == nil && !s.Vars.ForeignKeyChecks {
			continue
		}
		if _, err := schema.Resolve(def, key, parent, dialect); err != nil {
			return err
		}
	}
	return nil
}

// fill runs the second half of CREATE TABLE ... SELECT.
func (s *Session) fill(t *storage.Table, stmt *sql.CreateTable, rows *query.Select) error {
	p, err := s.planner().CreateSelect(t.Def, rows, stmt.Duplicates == sql.DuplicatesIgnore)
	if err != nil {
		return err
	}
	s.run.tables = append(s.run.tables, openTable{t.Def, t})
	if t.Def.Engine == schema.MyISAM && s.run.plain.ID == 0 {
		s.Server.Store.Begin(&s.run.plain)
	}
	s.classify(stmt)
	if err := s.openJournal(p.Facts(), t.Def); err != nil {
		return err
	}
	return s.insert(p)
}
