package differ

import (
	"cmp"
	"slices"

	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
)

// State says how the replica's row relates to the primary's.
type State uint8

// The states of a row.
const (
	Same       State = iota
	Missing          // only the primary has it
	Extra            // only the replica has it
	Changed          // the same key, other values
	Renumbered       // the same row under another auto-increment id
	states
)

// Pair is a row of the primary with its counterpart. A side that lacks the row
// has no Version.
type Pair struct {
	State            State
	Primary, Replica storage.Record
}

// Columns lists the columns, among the first width, in which two rows differ.
func (p Pair) Columns(width int) []int {
	if p.State != Changed && p.State != Renumbered {
		return nil
	}
	var columns []int
	for i := range width {
		if p.Primary.Row[i] != p.Replica.Row[i] {
			columns = append(columns, i)
		}
	}
	return columns
}

// Origins returns the statements that last wrote the two rows, or 0 for a row
// that is absent.
func (p Pair) Origins() (primary, replica trace.Origin) {
	if p.Primary.Version != nil {
		primary = p.Primary.Origin
	}
	if p.Replica.Version != nil {
		replica = p.Replica.Origin
	}
	return primary, replica
}

func (p Pair) key() string {
	if p.Primary.Version != nil {
		return p.Primary.Key
	}
	return p.Replica.Key
}

// Group is the rows that differ in one way and have the same two writers.
type Group struct {
	// Pair is the first of them.
	Pair
	Rows int
}

// Width returns the number of leading columns in which rows were compared.
func (t *Table) Width() int { return sharedColumns(t.Primary.Def, t.Replica.Def) }

// compareRows sets aside the rows that are equal, then pairs off the rest: by
// content first, so that a renumbered row is not taken for a changed one.
func (t *Table) compareRows(primary, replica storage.Cursor, width int, opts Options) {
	keyed := sameKey(t.Primary.Def.Clustered(), t.Replica.Def.Clustered())
	tally := tally{table: t, listed: opts.Listed, groups: map[groupKey]int{}}
	ours, theirs := tally.merge(primary, replica, width, keyed)
	if !keyed {
		ours, theirs = tally.pairOff(Same, ours, theirs, likeness{width: width, except: -1})
	}
	if id := t.Primary.Def.AutoIncrement; id >= 0 && id < width {
		// With no other column to go by, only a shared writer links two rows.
		if width > 1 || opts.Source != nil {
			ours, theirs = tally.pairOff(Renumbered, ours, theirs, likeness{width: width, except: id, source: opts.Source})
		}
	}
	for len(ours) > 0 || len(theirs) > 0 {
		switch {
		case len(theirs) == 0 || len(ours) > 0 && (!keyed || ours[0].Key < theirs[0].Key):
			tally.add(Pair{State: Missing, Primary: ours[0]})
			ours = ours[1:]
		case len(ours) == 0 || ours[0].Key > theirs[0].Key:
			tally.add(Pair{State: Extra, Replica: theirs[0]})
			theirs = theirs[1:]
		default:
			tally.add(Pair{Changed, ours[0], theirs[0]})
			ours, theirs = ours[1:], theirs[1:]
		}
	}
	paired := t.Counts[Same] + t.Counts[Changed] + t.Counts[Renumbered]
	t.PrimaryRows, t.ReplicaRows = paired+t.Counts[Missing], paired+t.Counts[Extra]
	slices.SortStableFunc(t.Pairs, func(a, b Pair) int { return cmp.Compare(a.key(), b.key()) })
}

// sameKey reports whether two clustered indexes give equal rows equal keys.
func sameKey(a, b *schema.Index) bool {
	return !a.Hidden && !b.Hidden && slices.EqualFunc(a.Parts, b.Parts, func(p, q schema.Part) bool {
		return p.Column == q.Column && p.Prefix == q.Prefix && p.Desc == q.Desc &&
			p.Type.Collation == q.Type.Collation && p.Type.String() == q.Type.String()
	})
}

// tally counts, groups and lists the pairs of one table.
type tally struct {
	table  *Table
	listed int
	groups map[groupKey]int // to an index of Table.Groups
}

type groupKey struct {
	state            State
	primary, replica trace.Origin
}

func (t *tally) add(p Pair) {
	table := t.table
	if table.Counts[p.State]++; table.Counts[p.State] <= t.listed {
		table.Pairs = append(table.Pairs, p)
	}
	if p.State == Same {
		return
	}
	key := groupKey{state: p.State}
	key.primary, key.replica = p.Origins()
	at, seen := t.groups[key]
	if !seen {
		at = len(table.Groups)
		t.groups[key] = at
		table.Groups = append(table.Groups, Group{Pair: p})
	}
	table.Groups[at].Rows++
}

// merge walks both tables, by key if they are keyed and else in step. It counts
// the equal rows that it meets and returns the others.
func (t *tally) merge(primary, replica storage.Cursor, width int, keyed bool) (ours, theirs []storage.Record) {
	p, more := primary.Next()
	r, moreToo := replica.Next()
	for more || moreToo {
		takeOurs := more && (!keyed || !moreToo || p.Key <= r.Key)
		takeTheirs := moreToo && (!keyed || !more || r.Key <= p.Key)
		if takeOurs && takeTheirs && value.Identical(p.Row[:width], r.Row) {
			t.add(Pair{Same, p, r})
		} else {
			if takeOurs {
				ours = append(ours, p)
			}
			if takeTheirs {
				theirs = append(theirs, r)
			}
		}
		if takeOurs {
			p, more = primary.Next()
		}
		if takeTheirs {
			r, moreToo = replica.Next()
		}
	}
	return ours, theirs
}

// pairOff adds the rows that are alike as pairs in a state, and returns the rest.
func (t *tally) pairOff(state State, ours, theirs []storage.Record, like likeness) (oursLeft, theirsLeft []storage.Record) {
	if len(ours) == 0 || len(theirs) == 0 {
		return ours, theirs
	}
	taken := make([]bool, len(theirs))
	for i, partner := range match(ours, theirs, like) {
		if partner == unmatched {
			oursLeft = append(oursLeft, ours[i])
			continue
		}
		taken[partner] = true
		t.add(Pair{state, ours[i], theirs[partner]})
	}
	for i, r := range theirs {
		if !taken[i] {
			theirsLeft = append(theirsLeft, r)
		}
	}
	return oursLeft, theirsLeft
}
