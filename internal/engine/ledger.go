package engine

import (
	"slices"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
)

// ledger accounts for the ids that a statement took, so that the trace can say
// which were lost, and why.
type ledger struct {
	// written holds the generated ids that went into rows.
	written []autoinc.Range
	// The rest is kept only when tracing.
	reserved []autoinc.Range
	// explicit holds the ids that rows brought with them after a reservation.
	explicit          []uint64
	ignored, upserted uint64
}

// writtenIDs is a finished statement's ids in an open transaction.
type writtenIDs struct {
	origin trace.Origin
	table  string
	ids    []autoinc.Range
}

// extend adds an id to a list of ranges.
func extend(ranges []autoinc.Range, id, increment uint64) []autoinc.Range {
	if n := len(ranges); n > 0 && ranges[n-1].Last()+increment == id {
		ranges[n-1].Count++
		return ranges
	}
	return append(ranges, autoinc.Range{First: id, Count: 1, Increment: increment})
}

func (s *Session) noteReservation(ids autoinc.Range) {
	if u := &s.run.ids; s.tracing() {
		ids.Count = min(ids.Count, (u.Counter.Max-ids.First)/ids.Increment+1)
		u.reserved = append(u.reserved, ids)
		s.Tell(trace.Reserved{Table: u.table.Def.Name, IDs: ids})
	}
}

// noteRow records a row that now stands in the table; generated is 0 if it
// brought its own id.
func (s *Session) noteRow(row value.Row, generated uint64) {
	u := &s.run.ids
	if u.table == nil {
		return
	}
	u.last = idOf(u.table.Def, row)
	if generated == 0 {
		if len(u.reserved) > 0 {
			u.explicit = append(u.explicit, u.last)
		}
		return
	}
	if u.first == 0 {
		u.first = generated
	}
	increment := u.Reserved().Increment
	if u.written == nil {
		u.written = s.Server.ranges.Make(2)[:0]
	}
	u.written = extend(u.written, generated, increment)
	if u.Mode == autoinc.Traditional && u.forcedFrom == 0 && s.tracing() {
		s.noteSingleID(generated, increment)
	}
}

// noteSingleID traces an id taken on its own. Ids taken with nothing else
// happening in between share one event.
func (s *Session) noteSingleID(id, increment uint64) {
	if entries := s.Server.Trace.Entries; len(entries) > 0 {
		last := &entries[len(entries)-1]
		if e, ok := last.Event.(trace.Reserved); ok && last.Origin == s.run.Origin && e.IDs.Last()+increment == id {
			e.IDs.Count++
			last.Event = e
			return
		}
	}
	s.Tell(trace.Reserved{Table: s.run.ids.table.Def.Name, IDs: autoinc.Range{First: id, Count: 1, Increment: increment}})
}

func (s *Session) closeLedger(failed bool) {
	u := &s.run.ids
	lose := func(ids autoinc.Range, why trace.Loss) {
		if ids.Count > 0 {
			s.Tell(trace.IDsLost{Table: u.table.Def.Name, IDs: ids, Why: why})
		}
	}
	undone := failed && u.table.Def.Engine == schema.InnoDB
	if undone {
		taken := u.reserved
		if u.Mode == autoinc.Traditional {
			taken = u.written
		}
		for _, ids := range merged(taken) {
			lose(ids, trace.LostToError)
		}
		return
	}
	// A skipped row's id goes to the next row, so the hole comes at the end.
	for _, ids := range u.unused() {
		lose(take(&ids, &u.ignored), trace.LostToIgnore)
		lose(take(&ids, &u.upserted), trace.LostToUpsert)
		lose(ids, trace.LostUnused)
	}
	if len(u.written) > 0 && u.table.Def.Engine == schema.InnoDB {
		s.trx.ids = append(s.trx.ids, writtenIDs{s.run.Origin, u.table.Def.Name, u.written})
	}
}

// take splits up to *budget ids off the front of a range.
func take(ids *autoinc.Range, budget *uint64) autoinc.Range {
	front := *ids
	front.Count = min(ids.Count, *budget)
	*budget -= front.Count
	ids.First, ids.Count = ids.First+front.Count*ids.Increment, ids.Count-front.Count
	return front
}

func merged(ranges []autoinc.Range) []autoinc.Range {
	var out []autoinc.Range
	for _, r := range ranges {
		if n := len(out); n > 0 && out[n-1].Last()+r.Increment == r.First {
			out[n-1].Count += r.Count
		} else {
			out = append(out, r)
		}
	}
	return out
}

// unused lists the reserved ids that are in none of the statement's rows.
func (l *ledger) unused() []autoinc.Range {
	slices.Sort(l.explicit)
	var unused []autoinc.Range
	written := l.written
	for _, r := range l.reserved {
		for i := range r.Count {
			id := r.First + i*r.Increment
			for len(written) > 0 && written[0].Last() < id {
				written = written[1:]
			}
			if len(written) > 0 && written[0].First <= id {
				continue
			}
			if _, ok := slices.BinarySearch(l.explicit, id); !ok {
				unused = extend(unused, id, r.Increment)
			}
		}
	}
	return unused
}

// loseIDsSince traces the ids of the rows that a rollback has just undone.
func (s *Session) loseIDsSince(n int) {
	for _, w := range s.trx.ids[n:] {
		for _, ids := range w.ids {
			s.tellFor(w.origin, trace.IDsLost{Table: w.table, IDs: ids, Why: trace.LostToRollback})
		}
	}
	s.trx.ids = s.trx.ids[:n]
}
