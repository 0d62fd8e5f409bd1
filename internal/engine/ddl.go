package engine

import (
	"cmp"
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/value"
	"github.com/lockstep/lockstep/lockmgr"
)

// define runs DDL, which commits the open transaction and is one of its own.
// CHECKSUM TABLE, and CREATE and DROP TEMPORARY TABLE, are the exceptions.
func (s *Session) define(st *Statement) error {
	if m, ok := st.AST.(*sql.Maintain); ok && m.Kind == sql.Checksum || IsTemporaryDDL(st.AST) {
		return s.endStatement(s.trx.data.Mark(), s.runDefinition(st))
	}
	if err := s.commit(); err != nil {
		return err
	}
	autocommit := s.Vars.Autocommit
	s.Vars.Autocommit = true
	err := s.endStatement(0, s.runDefinition(st))
	s.Vars.Autocommit = autocommit
	return err
}

// IsTemporaryDDL reports whether a statement is CREATE or DROP TEMPORARY TABLE.
func IsTemporaryDDL(ast sql.Statement) bool {
	create, creates := ast.(*sql.CreateTable)
	drop, drops := ast.(*sql.DropTable)
	return creates && create.Temporary || drops && drop.Temporary
}

func (s *Session) runDefinition(st *Statement) error {
	if m, ok := st.AST.(*sql.Maintain); s.trx.readOnly && (!ok || m.Kind == sql.Optimize) {
		return errReadOnlyTrx // for temporary tables too
	}
	if s.Journal != nil {
		if err := s.Journal.Permit(st.AST); err != nil {
			return err
		}
	}
	ast := st.AST
	if s.run.Replay != nil && s.Server.Profile.IdempotentDDL {
		ast = idempotent(ast)
	}
	switch ast := ast.(type) {
	case *sql.CreateTable:
		return s.createTable(st, ast)
	case *sql.DropTable:
		return s.dropTables(ast)
	case *sql.Truncate:
		return s.truncate(ast)
	case *sql.RenameTable:
		return s.renameTables(ast)
	case *sql.AlterTable:
		return s.alterTable(ast)
	case *sql.CreateDatabase:
		return s.createDatabase(ast)
	case *sql.DropDatabase:
		return s.dropDatabase(ast)
	case *sql.Maintain:
		return s.maintain(ast)
	default:
		return sqlerr.Unsupported("this statement")
	}
}

// idempotent returns a copy of DDL that succeeds whether or not its object exists.
func idempotent(ast sql.Statement) sql.Statement {
	switch ast := ast.(type) {
	case *sql.CreateTable:
		twin := *ast
		twin.OrReplace = !ast.IfNotExists
		return &twin
	case *sql.DropTable:
		twin := *ast
		twin.IfExists = true
		return &twin
	case *sql.CreateDatabase:
		twin := *ast
		twin.IfNotExists = true
		return &twin
	case *sql.DropDatabase:
		twin := *ast
		twin.IfExists = true
		return &twin
	default:
		return ast
	}
}

// logDefinition logs the running statement, unless d has other text.
func (s *Session) logDefinition(d Definition) error {
	if s.Journal == nil {
		return nil
	}
	if d.SQL == "" {
		d.SQL = s.run.statement.SQL
	}
	return s.Journal.Define(d)
}

// AwaitLog comes before DDL is logged. Most DDL holds a global read lock off already,
// but FLUSH and DDL on temporary tables do not.
func (s *Session) AwaitLog(temporary bool) error {
	switch {
	case !s.Server.Profile.ReadLockStopsMore || s.run.statement == nil:
		return nil
	case temporary && s.MultiStatement():
		s.trx.wrote = true // its commit waits instead
		return nil
	default:
		return s.protectFromReadLock(commitScope)
	}
}

func (s *Session) logChangeOf(t *storage.Table) error {
	if t.Def.Temporary {
		return s.logDefinition(Definition{Temporary: t.Def})
	}
	return s.logDefinition(Definition{})
}

func (s *Session) databaseCollation(database string) *value.Collation {
	return cmp.Or(s.Server.databases[database], s.Server.Globals.ServerCollation)
}

func (s *Session) schemaEnv(database string) *schema.Env {
	return &schema.Env{
		Dialect: &s.Server.Profile.Dialect, Mode: s.Vars.SQLMode, Zone: s.Vars.Zone, Database: s.Schema,
		Collation: s.databaseCollation(database), DefaultEngine: s.Vars.DefaultEngine,
		ImplicitTimestamps: !s.Vars.ExplicitTimestamps, NoForeignKeyChecks: !s.Vars.ForeignKeyChecks, Warn: s.Warn,
	}
}

// fullName completes the name of a table that is to be defined.
func (s *Session) fullName(name sql.TableName) (sql.TableName, error) {
	name = name.In(s.Schema)
	switch {
	case name.Database == "":
		return name, errNoDatabase
	case isVirtualDatabase(name.Database):
		return name, sqlerr.Unsupported("changes to %s", name.Database)
	default:
		return name, nil
	}
}

// lockNames takes a metadata lock for DDL on each table that is not temporary,
// in order of name.
func (s *Session) lockNames(mode lockmgr.MetadataMode, names ...sql.TableName) error {
	names = slices.DeleteFunc(inLockOrder(names), func(name sql.TableName) bool { return s.Temporaries[name] != nil })
	if len(names) == 0 {
		return nil
	}
	return s.lockWithScope(s.mayWrite, func() error {
		for _, name := range names {
			if err := s.lockName(mode, name); err != nil {
				return err
			}
		}
		return nil
	})
}

func inLockOrder(names []sql.TableName) []sql.TableName {
	return slices.SortedFunc(slices.Values(names), func(a, b sql.TableName) int { return cmp.Compare(tableLockName(a), tableLockName(b)) })
}

func (s *Session) lockName(mode lockmgr.MetadataMode, name sql.TableName) error {
	if s.tableLocks != nil {
		if err := s.tableLocks.allowDefinition(name, true); err != nil {
			return err
		}
	}
	return s.holdMetadata(tableLockName(name), mode, ruleDefine)
}

// lockOutRowLocks waits for the transactions that reached a table through a
// foreign key, and so may hold its rows without a metadata lock.
func (s *Session) lockOutRowLocks(t *storage.Table) error {
	if !takesRowLocks(t.Def) {
		return nil
	}
	return s.lockTable(t, lockmgr.X, ruleDefine)
}

func (s *Session) newTable(def *schema.Table, nextID uint64) *storage.Table {
	t := s.Server.Store.NewTable(def)
	t.Counter = newCounter(def, nextID, !s.Server.Profile.CounterPassesMax)
	t.HighestID = t.Counter.Next - 1
	return t
}

// install makes a table the one of its name, and remove the reverse.
func (s *Session) install(t *storage.Table) {
	if !t.Def.Temporary {
		s.Server.Store.Put(t)
		s.Server.relations = nil
		return
	}
	if s.Temporaries == nil {
		s.Temporaries = Temporaries{}
	}
	s.Temporaries[t.Def.FullName()] = t
}

func (s *Session) remove(t *storage.Table) {
	if t.Def.Temporary {
		delete(s.Temporaries, t.Def.FullName())
		return
	}
	s.Server.Store.Drop(t.Def.FullName())
	s.Server.relations = nil
}

// lockedTable finds a table for DDL, under a metadata lock.
func (s *Session) lockedTable(name sql.TableName, mode lockmgr.MetadataMode) (*storage.Table, error) {
	name, err := s.fullName(name)
	if err == nil {
		err = s.lockNames(mode, name)
	}
	if err != nil {
		return nil, err
	}
	t, err := s.find(name)
	return t.stored, err
}

func (s *Session) truncate(stmt *sql.Truncate) error {
	t, err := s.lockedTable(stmt.Table, lockmgr.Exclusive)
	if err != nil {
		return err
	}
	if l := s.referrer(t, t); l != nil {
		return sqlerr.New(mysql.ER_TRUNCATE_ILLEGAL_FK, "Cannot truncate a table referenced in a foreign key constraint (%s)", l.Key.Describe(l.child))
	}
	if err := s.lockOutRowLocks(t); err != nil {
		return err
	}
	s.install(s.newTable(t.Def, 1))
	return s.logChangeOf(t)
}
