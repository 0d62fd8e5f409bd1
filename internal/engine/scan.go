package engine

import (
	"slices"

	"github.com/lockstep/lockstep/internal/footprint"
	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
	"github.com/lockstep/lockstep/lockmgr"
)

// reader is a session as a plan sees it.
type reader struct{ *Session }

// Scan implements query.Reader.
func (r reader) Scan(q *query.Scan) error {
	s := r.Session
	t := s.stored(q.Table)
	if t == nil {
		return s.scanVirtual(q)
	}
	x := t.Indexes[q.Index]
	if view := s.trx.view; view != nil && takesRowLocks(t.Def) && !view.Sees(x.Born) {
		return errTableChanged
	}
	mode, locking := s.scanLock(q)
	if !locking || !takesRowLocks(t.Def) {
		scan := plainScan{session: s, Scan: q, index: x, view: s.viewFor(t.Def)}
		if t.Def.Engine == schema.MyISAM && q.Role == query.Target {
			s.run.emptyRange = scan.knowsEmpty()
		}
		return eachRange(q, scan.walk)
	}
	if err := s.lockTable(t, intention(mode), ruleIntention); err != nil {
		return err
	}
	if s.tracing() && s.run.Origin > 0 && !slices.Contains(s.run.scanned, x) {
		s.run.scanned = append(s.run.scanned, x)
		s.Tell(trace.Scanned{Table: t.Def.Name, Index: x.Def.Name, Range: q.String()})
	}
	scan := lockingScan{session: s, Scan: q, index: x, mode: mode, gaps: s.locksGaps()}
	return eachRange(q, scan.walk)
}

// RowEstimate implements query.Statistics.
func (r reader) RowEstimate(def *schema.Table) int {
	t := r.stored(def)
	for _, x := range t.Indexes {
		r.noteDirtyRead(x)
	}
	return t.RowEstimate
}

// noteDirtyRead notes in the footprint a read that any write to x can change.
func (s *Session) noteDirtyRead(x *storage.Index) {
	s.Server.Footprint.Range(footprint.Index(x.ID), "", storage.Supremum, false)
}

func eachRange(q *query.Scan, walk func(*query.Range) (more bool, err error)) error {
	for i := range q.Ranges {
		if q.Descending {
			i = len(q.Ranges) - 1 - i
		}
		if more, err := walk(&q.Ranges[i]); err != nil || !more {
			return err
		}
	}
	return nil
}

// scanLock says whether a scan locks, and how (ha_innobase::store_lock). Reads
// that feed a write take shared locks in every binlog format.
func (s *Session) scanLock(q *query.Scan) (mode lockmgr.Mode, locking bool) {
	switch {
	case q.Role == query.Target || q.Lock.Mode == sql.LockUpdate:
		return lockmgr.X, true
	case q.Lock.Mode == sql.LockShare:
		return lockmgr.S, true
	}
	switch ast := s.statementAST().(type) {
	case sql.Query:
		return lockmgr.S, s.trx.isolation == Serializable && s.MultiStatement()
	case *sql.Insert:
		return lockmgr.S, s.locksGaps() || ast.Query == nil
	case *sql.CreateTable:
		return lockmgr.S, s.locksGaps()
	default:
		return lockmgr.S, s.locksGaps() || !s.isSingleUpdate()
	}
}

func (s *Session) isSingleUpdate() bool {
	update, ok := s.statementAST().(*sql.Update)
	if ok {
		_, ok = update.From.(*sql.Table)
	}
	return ok
}

func (s *Session) viewFor(def *schema.Table) *storage.View {
	switch {
	case def.Temporary:
		return nil
	case def.Engine == schema.MyISAM:
		if s.run.plainView == nil {
			s.run.plainView = s.openView(s.run.plain.ID)
		}
		return s.run.plainView
	default:
		return s.readView()
	}
}

// plainScan reads without locks what its view sees.
type plainScan struct {
	*query.Scan
	session *Session
	index   *storage.Index
	view    *storage.View
}

func (p *plainScan) walk(r *query.Range) (more bool, err error) {
	p.noteIfDirty()
	for rec, ok := p.first(r); ok; rec, ok = p.next(r, rec.Key) {
		if err := p.session.examine(); err != nil {
			return false, err
		}
		if row := p.visible(rec); row != nil {
			if _, more, err := offer(p.Scan, row); err != nil || !more {
				return false, err
			}
			p.noteIfDirty() // again, since writing the row elsewhere ends the turn
		}
	}
	return true, nil
}

func (p *plainScan) noteIfDirty() {
	if p.view == nil {
		p.session.noteDirtyRead(p.index)
		p.session.noteDirtyRead(p.index.Table.Clustered())
	}
}

// knowsEmpty reports whether the optimizer would take the scan for an impossible
// WHERE. It asks the engine about a range, and MyISAM's answer for a table
// without rows is an exact 0.
func (p *plainScan) knowsEmpty() bool {
	p.session.noteDirtyRead(p.index.Table.Clustered())
	rows := p.index.Table.Cursor(p.view)
	_, hasRows := rows.Next()
	return !hasRows && p.Ranges[0].LowParts+p.Ranges[0].HighParts > 0
}

func (p *plainScan) first(r *query.Range) (storage.Record, bool) {
	if p.Descending {
		return p.next(r, endKey(r))
	}
	rec := p.index.AtOrAfter(r.Start())
	return rec, !rec.IsSupremum() && !r.Past(rec.Key)
}

func (p *plainScan) next(r *query.Range, key string) (storage.Record, bool) {
	if p.Descending {
		rec, ok := p.index.Before(key)
		return rec, ok && !r.Before(rec.Key)
	}
	rec := p.index.After(key)
	return rec, !rec.IsSupremum() && !r.Past(rec.Key)
}

func endKey(r *query.Range) string { return min(r.End(), storage.Supremum) }

// visible returns the row that the view sees at a record, or nil. A secondary
// record has no versions: if the view cannot vouch for it, the clustered index
// says whether the visible row has that key.
func (p *plainScan) visible(rec storage.Record) value.Row {
	if p.Index == 0 {
		if v := p.view.Find(rec.Version); v != nil {
			return v.Row
		}
		return nil
	}
	settled := p.view == nil || p.view.Sees(rec.Trx)
	switch {
	case settled && rec.Deleted:
		return nil
	case settled && p.Covering:
		return rec.Row
	}
	v := p.view.Find(p.index.Table.Newest(rec).Version)
	if v == nil || v != rec.Version && p.index.Key(v.Row) != rec.Key {
		return nil
	}
	return v.Row
}

// offer tests a row, and hands it to the plan if it matches.
func offer(q *query.Scan, row value.Row) (matched, more bool, err error) {
	if matched, err = q.Filter(row); err != nil || !matched {
		return false, err == nil, err
	}
	more, err = q.Visit(row)
	return true, more, err
}
