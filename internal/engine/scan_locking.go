package engine

import (
	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/lockmgr"
)

// lockingScan reads the newest rows and locks what it passes, as InnoDB's
// row_search_mvcc does. A record is locked before the WHERE is tested, and
// before the scan knows that it lies past the end of the range.
type lockingScan struct {
	*query.Scan
	session *Session
	index   *storage.Index
	mode    lockmgr.Mode
	gaps    bool

	// The rest is about the range being walked.

	span     *query.Range
	unique   bool
	backward bool
	// sawBound is set once the record on an inclusive whole-key upper bound has
	// been locked, and delivered once any live record has been read.
	sawBound, delivered bool
}

// move is what a scan does after a record.
type move uint8

const (
	onward   move = iota
	again         // it waited: find the record anew
	endRange      // on to the next range
	endScan       // the plan has enough
)

func (c *lockingScan) walk(r *query.Range) (more bool, err error) {
	c.span, c.unique, c.sawBound, c.delivered = r, r.Unique(c.index.Def), false, false
	c.backward = c.Descending && !c.unique
	at, next := r.Start(), again
	if c.backward {
		at, next = endKey(r), onward
		if err := c.lockGapAbove(at); err != nil {
			return false, err
		}
	}
	for next == onward || next == again {
		if err := c.session.examine(); err != nil {
			return false, err
		}
		c.session.yield(sched.LockRequest)
		rec, ok := c.seek(at, next == again)
		c.session.Server.lookBetween(c.index, at, rec.Key)
		if !ok {
			break
		}
		at = rec.Key
		if next, err = c.step(rec); err != nil {
			return false, err
		}
	}
	return next != endScan, nil
}

// seek finds the record after key in the scan's direction, or the one at key.
func (c *lockingScan) seek(key string, inclusive bool) (storage.Record, bool) {
	switch {
	case c.backward && inclusive:
		return c.index.Before(key + "\x00")
	case c.backward:
		return c.index.Before(key)
	case inclusive:
		return c.index.AtOrAfter(key), true
	default:
		return c.index.After(key), true
	}
}

func (c *lockingScan) lockGapAbove(key string) error {
	if !c.gaps {
		return nil
	}
	c.session.yield(sched.LockRequest)
	_, err := c.lockGap(c.index.AtOrAfter(key), ruleDescendingStart)
	return err
}

// lockGap ends a range with a lock on the gap before rec, which never waits.
func (c *lockingScan) lockGap(rec storage.Record, why rule) (move, error) {
	if !c.gaps {
		return endRange, nil
	}
	_, err := c.session.lockRecord(c.index, rec, c.mode, lockmgr.Gap, why)
	return endRange, err
}

func (c *lockingScan) outside(key string) bool {
	if c.backward {
		return c.span.Before(key)
	}
	return c.span.Past(key)
}

func (c *lockingScan) step(rec storage.Record) (move, error) {
	p := c.session.Server.Profile
	if rec.IsSupremum() {
		return c.lockGap(rec, ruleSupremum)
	}
	outside := c.outside(rec.Key)
	switch {
	case outside && c.span.Equal && (!c.backward || !c.delivered):
		// InnoDB itself tests an equality, so it can stop short of the record.
		// Going backwards it does so only until the first row.
		return c.lockGap(rec, ruleEqualityEnd)
	case outside && p.RangeEndsInGap && c.gaps && c.Index == 0 && !c.backward:
		if c.sawBound {
			return endRange, nil
		}
		return c.lockGap(rec, ruleRangeEndGap)
	case rec.Deleted && !c.gaps && p.SkipsCommittedDeletes && !c.session.Server.Store.Active(rec.Trx):
		return c.afterDeleted(), nil
	}
	kind, why := c.lockFor(rec, outside)
	if next, skipped, err := c.avoidWait(c.index, rec, kind, outside); skipped || err != nil {
		return next, err
	}
	got, err := c.session.lockRecord(c.index, rec, c.mode, kind, why)
	if err != nil || got == afterWait {
		return again, err
	}
	c.sawBound = rec.Key == c.span.High
	return c.read(rec, outside, got == newLock)
}

// lockFor chooses the lock for a record that the scan will read.
func (c *lockingScan) lockFor(rec storage.Record, outside bool) (lockmgr.Kind, rule) {
	startsHere := c.Index == 0 && !c.backward && rec.Key == c.span.Low
	switch {
	case !c.gaps:
		return lockmgr.RecordOnly, ruleNoGaps
	case c.unique && (startsHere || !rec.Deleted && !c.session.Server.Profile.UniqueHitLocksGap):
		return lockmgr.RecordOnly, ruleUniqueHit
	case startsHere:
		return lockmgr.RecordOnly, ruleRangeStart
	case outside:
		return lockmgr.NextKey, ruleRangeEnd
	case c.span.Low == "" && c.span.High == "":
		return lockmgr.NextKey, ruleFullScan
	default:
		return lockmgr.NextKey, ruleScanned
	}
}

// avoidWait deals with a locked record in the ways that do not queue: NOWAIT,
// SKIP LOCKED, and an UPDATE's semi-consistent read.
func (c *lockingScan) avoidWait(x *storage.Index, rec storage.Record, kind lockmgr.Kind, outside bool) (next move, skipped bool, err error) {
	s := c.session
	semiConsistent := !c.gaps && c.Index == 0 && !c.unique && c.drivesUpdate()
	if c.Lock.Wait == sql.Wait && !semiConsistent || !s.wouldWait(x, rec, c.mode, kind) {
		return onward, false, nil
	}
	switch {
	case c.Lock.Wait == sql.SkipLocked:
		return onward, true, nil
	case c.Lock.Wait == sql.NoWait && s.Server.Profile.NoWaitIsTimeout:
		return endScan, true, errLockTimeout
	case c.Lock.Wait == sql.NoWait:
		return endScan, true, errNoWait
	}
	// The UPDATE waits only for a row whose last committed version matches.
	committed := s.Server.Store.LastCommitted(rec.Version)
	switch {
	case committed == nil:
		return onward, true, nil
	case outside:
		return endRange, true, nil
	}
	matches, err := c.Filter(committed.Row)
	return onward, !matches, err
}

func (c *lockingScan) drivesUpdate() bool {
	s := c.session
	if s.isSingleUpdate() {
		return c.Role == query.Target
	}
	_, updates := s.statementAST().(*sql.Update)
	return updates && s.Server.Profile.SemiConsistentJoins && c.Outermost && c.Role != query.Subquery
}

func (c *lockingScan) afterDeleted() move {
	if c.unique && c.Index == 0 {
		return endRange
	}
	return onward
}

// fetch is what one step has locked.
type fetch struct {
	// entry is the record of the scanned index, and row the clustered record
	// behind a secondary one, if that was locked too.
	entry, row storage.Record
	// newEntry and newRow are set for locks that this step added without a wait.
	newEntry, newRow bool
}

// read goes on from a record that is locked.
func (c *lockingScan) read(rec storage.Record, outside, isNew bool) (move, error) {
	f := fetch{entry: rec, newEntry: isNew}
	if rec.Deleted {
		c.unlock(f)
		return c.afterDeleted(), nil
	}
	row := rec.Row
	if c.Index != 0 {
		if next, rejected, err := c.pushDown(f, outside); rejected || err != nil {
			return next, err
		}
		// A shared read of a covering index never visits the row.
		if !c.Covering || c.mode == lockmgr.X {
			if found, err := c.lockRow(&f); !found || err != nil {
				return onward, err
			}
			row = f.row.Row
		}
	}
	c.delivered = true
	if outside {
		if !c.backward {
			c.unlock(f)
		}
		return endRange, nil
	}
	matched, more, err := offer(c.Scan, row)
	switch {
	case err != nil || !more:
		return endScan, err
	case !matched:
		c.unlock(f)
	}
	if c.unique {
		return endRange, nil
	}
	return onward, nil
}

// pushDown tests a secondary record before its row is locked.
func (c *lockingScan) pushDown(f fetch, outside bool) (next move, rejected bool, err error) {
	if c.Pushdown == nil {
		return onward, false, nil
	}
	next = endRange
	if !outside {
		if matches, err := c.Pushdown(f.entry.Row); matches || err != nil {
			return onward, false, err
		}
		next = onward
	}
	c.unlock(f)
	return next, true, nil
}

// lockRow locks the clustered record behind a secondary one, and reports
// whether there is a live row to read.
func (c *lockingScan) lockRow(f *fetch) (found bool, err error) {
	clustered := c.index.Table.Clustered()
	for {
		c.session.yield(sched.LockRequest)
		f.row = c.index.Table.Newest(f.entry)
		c.session.Server.look(clustered, f.row.Key, f.row.Key)
		if f.row.Version == nil {
			return false, nil
		}
		if _, skipped, err := c.avoidWait(clustered, f.row, lockmgr.RecordOnly, false); skipped || err != nil {
			return false, err
		}
		got, err := c.session.lockRecord(clustered, f.row, c.mode, lockmgr.RecordOnly, ruleRowOfEntry)
		if err != nil {
			return false, err
		}
		if got != afterWait {
			f.newRow = got == newLock
			if f.row.Deleted {
				c.unlock(*f)
			}
			return !f.row.Deleted, nil
		}
	}
}

// unlock gives up the locks of a row that does not match, as READ COMMITTED
// does. A lock that was waited for, or held before, stays.
func (c *lockingScan) unlock(f fetch) {
	if c.gaps {
		return
	}
	s := c.session
	entry, row := f.newEntry, f.newRow
	switch p := s.Server.Profile; {
	case p.UnlocksSecondaryAlone:
	case c.Index == 0:
		entry = entry && f.entry.Trx != s.trx.data.ID
	case p.UnlocksClusteredOnly:
		return
	default:
		row = row && f.row.Trx != s.trx.data.ID
		entry = row
	}
	if entry {
		c.release(c.index, f.entry.Key)
	}
	if row {
		c.release(c.index.Table.Clustered(), f.row.Key)
	}
}

func (c *lockingScan) release(x *storage.Index, key string) {
	c.session.Server.touch(x, key, key)
	c.session.Server.locks.Unlock(&c.session.trx.locks, recordOf(x, key), c.mode)
}
