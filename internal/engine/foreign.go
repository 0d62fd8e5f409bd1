package engine

import (
	"slices"
	"strings"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/value"
	"github.com/lockstep/lockstep/lockmgr"
)

// maxCascadeDepth is InnoDB's limit on nested cascades.
const maxCascadeDepth = 15

// link is a foreign key with both its ends. parent and ParentIndex are nil if
// the table is missing, as foreign_key_checks = 0 allows.
type link struct {
	schema.Link
	child, parent *schema.Table
}

type relatives struct{ parents, children []*link }

// relationMap holds the tables that have any relatives. It is nil when stale.
type relationMap map[*schema.Table]relatives

// cascade is a parent's change whose children are being changed.
type cascade struct {
	link    *link
	updates bool
}

func (s *Server) foreignKeys() relationMap {
	if s.relations != nil {
		return s.relations
	}
	s.relations = relationMap{}
	for _, t := range s.Store.Tables() {
		for _, key := range t.Def.ForeignKeys {
			l := s.resolve(t.Def, key)
			child := s.relations[t.Def]
			child.parents = append(child.parents, l)
			s.relations[t.Def] = child
			if l.parent != nil {
				parent := s.relations[l.parent]
				parent.children = append(parent.children, l)
				s.relations[l.parent] = parent
			}
		}
	}
	// InnoDB keeps a table's constraints in order of name.
	byName := func(a, b *link) int { return strings.Compare(a.Key.Name, b.Key.Name) }
	for _, r := range s.relations {
		slices.SortStableFunc(r.parents, byName)
		slices.SortStableFunc(r.children, byName)
	}
	return s.relations
}

// HasRelatives reports whether a table is the parent or child of a foreign key.
func (s *Server) HasRelatives(def *schema.Table) bool {
	if s.relations != nil && len(s.relations) == 0 {
		return false
	}
	_, ok := s.foreignKeys()[def]
	return ok
}

func (s *Server) resolve(child *schema.Table, key *schema.ForeignKey) *link {
	if parent := s.Store.Table(key.Parent); parent != nil {
		if resolved, err := schema.Resolve(child, key, parent.Def, &s.Profile.Dialect); err == nil {
			return &link{Link: *resolved, child: child, parent: parent.Def}
		}
	}
	// With no parent, the check fails at the first index.
	return &link{Link: schema.Link{Key: key, ChildIndex: child.Clustered()}, child: child}
}

func (w *rowWriter) relatives() relatives {
	if !w.Vars.ForeignKeyChecks {
		return relatives{}
	}
	return w.Server.foreignKeys()[w.table.Def]
}

// searchKey encodes some of a row's values as a prefix of another table's
// index. It reports false if one is NULL, which exempts the row.
func searchKey(x *schema.Index, row value.Row, columns []int) (string, bool) {
	var key []byte
	for i, c := range columns {
		if row[c].IsNull() {
			return "", false
		}
		key = x.RecordParts[i].AppendKey(key, row[c])
	}
	return string(key), true
}

// checkParents runs before a row's record enters x.
func (w *rowWriter) checkParents(x *storage.Index, row value.Row) error {
	for _, l := range w.relatives().parents {
		// A cascade does not check the key that it follows: the parent is half changed.
		following := len(w.run.cascades) > 0 && w.run.cascades[len(w.run.cascades)-1].link == l
		if l.ChildIndex != x.Def || following || slices.ContainsFunc(l.Key.Columns, func(c int) bool { return row[c].IsNull() }) {
			continue
		}
		found := false
		if l.parent != nil {
			key, _ := searchKey(l.ParentIndex, row, l.Key.Columns)
			err := w.searchRelated(w.stored(l.parent).Indexes[l.ParentIndex.Ordinal], key, ruleParentCheck, func(storage.Record) (bool, error) {
				found = true
				return false, nil
			})
			if err != nil {
				return err
			}
		}
		if !found {
			return sqlerr.New(mysql.ER_NO_REFERENCED_ROW_2, "Cannot add or update a child row: a foreign key constraint fails (%s)", l.Key.Describe(l.child))
		}
	}
	return nil
}

// checkChildren runs after a row's record in x was delete-marked. after is nil
// if the row is being deleted.
func (w *rowWriter) checkChildren(x *storage.Index, before, after value.Row) error {
	for _, l := range w.relatives().children {
		if l.ParentIndex != x.Def || after != nil && !partsDiffer(x.Def.RecordParts[:len(l.ParentColumns)], before, after) {
			continue
		}
		key, ok := searchKey(l.ChildIndex, before, l.ParentColumns)
		if !ok {
			continue
		}
		child := w.stored(l.child)
		err := w.searchRelated(child.Indexes[l.ChildIndex.Ordinal], key, ruleChildCheck, func(rec storage.Record) (bool, error) {
			return true, w.cascade(l, child, rec.Row, after)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// searchRelated share-locks the records of x that start with prefix, and calls
// visit for each live one while it returns true. A search that runs out locks
// the gap where it ends (row_ins_check_foreign_constraint).
func (w *rowWriter) searchRelated(x *storage.Index, prefix string, why rule, visit func(storage.Record) (bool, error)) error {
	if err := w.lockTable(x.Table, lockmgr.IS, ruleIntention); err != nil {
		return err
	}
	w.setInheritance(true)
	for from := prefix; ; {
		w.yield(sched.LockRequest)
		rec := x.AtOrAfter(from)
		w.Server.look(x, prefix, rec.Key)
		if !strings.HasPrefix(rec.Key, prefix) {
			if !w.locksGaps() {
				return nil
			}
			_, err := w.lockRecord(x, rec, lockmgr.S, lockmgr.Gap, why)
			return err
		}
		kind := lockmgr.RecordOnly
		if rec.Deleted && w.locksGaps() {
			kind = lockmgr.NextKey
		}
		got, err := w.lockRecord(x, rec, lockmgr.S, kind, why)
		if err != nil {
			return err
		}
		if got == afterWait {
			from = prefix
			continue
		}
		if !rec.Deleted {
			if more, err := visit(rec); !more || err != nil {
				return err
			}
		}
		from = rec.Key + "\x00"
	}
}

// cascade applies a parent's change to one child row. The change is not logged
// as a row: the replica's own InnoDB repeats it.
func (w *rowWriter) cascade(l *link, child *storage.Table, entry, parentAfter value.Row) error {
	action := l.Key.OnDelete
	if parentAfter != nil {
		action = l.Key.OnUpdate
	}
	updates := parentAfter != nil || action == sql.RefSetNull
	chain := append(w.run.cascades, cascade{l, parentAfter != nil})
	referenced := sqlerr.New(mysql.ER_ROW_IS_REFERENCED_2, "Cannot delete or update a parent row: a foreign key constraint fails (%s)", l.Key.Describe(l.child))
	// An update may not cascade into a table that an update above it is changing.
	if action < sql.RefCascade || updates && slices.ContainsFunc(chain, func(c cascade) bool { return c.updates && c.link.parent == l.child }) {
		return referenced
	}
	if len(chain) >= maxCascadeDepth {
		return sqlerr.New(sqlerr.Code(w.Server.Profile.CascadeTooDeep), "Foreign key cascade delete/update exceeds max depth of %d.", maxCascadeDepth)
	}
	var below rowWriter
	if err := below.start(w.Session, child); err != nil {
		return err
	}
	before, err := below.lockForCascade(entry)
	if before == nil || err != nil {
		return err
	}
	w.run.cascades = chain
	if !updates {
		err = below.delete(before)
	} else if after, ok := cascadedRow(l, action, before, parentAfter); ok {
		err = below.update(before, after)
	} else {
		err = referenced
	}
	w.run.cascades = chain[:len(chain)-1]
	if sqlerr.Is(err, mysql.ER_DUP_ENTRY) {
		return sqlerr.New(mysql.ER_FOREIGN_DUPLICATE_KEY_WITH_CHILD_INFO,
			"Foreign key constraint for table '%s' would lead to a duplicate entry in table '%s'", l.parent.Name, l.child.Name)
	}
	return err
}

// lockForCascade locks the row behind an index record, and returns nil if it is
// deleted already.
func (w *rowWriter) lockForCascade(entry value.Row) (value.Row, error) {
	x := w.table.Clustered()
	key := x.Key(entry)
	for {
		w.yield(sched.LockRequest)
		v := x.Get(key)
		if v == nil {
			return nil, nil
		}
		got, err := w.lockRecord(x, storage.Record{Key: key, Version: v}, lockmgr.X, lockmgr.RecordOnly, ruleCascade)
		switch {
		case err != nil:
			return nil, err
		case got == afterWait:
		case v.Deleted:
			return nil, nil
		default:
			return v.Row, nil
		}
	}
}

// cascadedRow reports false if the parent's new key does not fit the child.
func cascadedRow(l *link, action sql.RefAction, before, parentAfter value.Row) (value.Row, bool) {
	after := slices.Clone(before)
	for i, c := range l.Key.Columns {
		column := l.child.Columns[c]
		after[c] = value.Null
		if action == sql.RefCascade {
			after[c] = parentAfter[l.ParentColumns[i]]
		}
		tooLong := column.Type.IsString() && !after[c].IsNull() && len([]rune(after[c].Text())) > column.Type.Length
		if tooLong || column.NotNull && after[c].IsNull() {
			return nil, false
		}
	}
	return after, true
}
