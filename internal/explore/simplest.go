package explore

import (
	"cmp"
	"slices"
	"sort"
)

// Stretch is some turns in a row of one session, by its place in the file.
type Stretch struct{ Session, Turns int }

// Schedule is an order of turns. Neighbouring stretches are of different sessions.
type Schedule []Stretch

// Switches counts the changes of session.
func (s Schedule) Switches() int { return max(len(s)-1, 0) }

func (s Schedule) turns() (n int) {
	for _, stretch := range s {
		n += stretch.Turns
	}
	return n
}

// then appends one turn.
func (s Schedule) then(session int) Schedule {
	if last := len(s) - 1; last >= 0 && s[last].Session == session {
		s[last].Turns++
		return s
	}
	return append(s, Stretch{session, 1})
}

// compare puts the simpler schedule first: fewer switches, then fewer turns.
// Where they first differ after that, the session that comes first in the file
// wins, or else the longer stretch.
func (s Schedule) compare(other Schedule) int {
	return cmp.Or(cmp.Compare(len(s), len(other)), cmp.Compare(s.turns(), other.turns()),
		slices.CompareFunc(s, other, func(a, b Stretch) int {
			return cmp.Or(cmp.Compare(a.Session, b.Session), cmp.Compare(b.Turns, a.Turns))
		}))
}

// maxPrefixes bounds the prefixes of one length that simplest keeps. It takes
// many entangled sessions to reach it, and then the schedule is still
// equivalent and still the same every time, but may not be the shortest.
const maxPrefixes = 256

// prefix is the start of an order of a history's turns.
type prefix struct {
	// before is the index of the prefix that last extends.
	before int
	last   Stretch
	// taken counts each session's turns in it.
	taken []int32
}

// simplest returns the order of the history's turns that keeps happens-before
// with the fewest switches, or false if that takes more than most stretches.
// It depends only on the history's class.
//
// It searches breadth first. Two rules lose no minimum: a session that has the
// turn keeps it for as long as it can, and one that can run to its end does so.
func (h *history) simplest(most int) (Schedule, bool) {
	h.counts.Rewind()
	prefixes := append(h.prefixes[:0], prefix{taken: h.counts.Make(len(h.places))})
	defer func() { h.prefixes = prefixes }()
	for start, length := 0, 0; length <= most; length++ {
		end := len(prefixes)
		for i := start; i < end; i++ {
			if h.isWhole(prefixes[i].taken) {
				return spell(prefixes, i), true
			}
		}
		for i := start; i < end && length < most && len(prefixes)-end < maxPrefixes; i++ {
			prefixes = h.extend(prefixes, i, end)
		}
		start = end
	}
	return nil, false
}

func (h *history) isWhole(taken []int32) bool {
	for s, places := range h.places {
		if int(taken[s]) < len(places) {
			return false
		}
	}
	return true
}

// extend appends the prefixes that add a stretch to the one at an index, but
// none that reaches the same state as one from level on.
func (h *history) extend(prefixes []prefix, index, level int) []prefix {
	from := prefixes[index].taken
	var buffer [8]Stretch
	stretches := buffer[:0]
	for s, places := range h.places {
		n := h.runnable(s, from)
		if n > 0 && int(from[s])+n == len(places) {
			stretches = append(stretches[:0], Stretch{s, n})
			break
		}
		if n > 0 {
			stretches = append(stretches, Stretch{s, n})
		}
	}
	for _, stretch := range stretches {
		taken := h.counts.Make(len(from))
		copy(taken, from)
		taken[stretch.Session] += int32(stretch.Turns)
		if !slices.ContainsFunc(prefixes[level:], func(p prefix) bool { return slices.Equal(p.taken, taken) }) {
			prefixes = append(prefixes, prefix{index, stretch, taken})
		}
	}
	return prefixes
}

// runnable counts the turns that a session can take in a row after a prefix.
func (h *history) runnable(session int, taken []int32) int {
	rest := h.places[session][taken[session]:]
	return sort.Search(len(rest), func(i int) bool {
		for s, needed := range h.turns[rest[i]].after {
			if others := h.places[s][taken[s]:]; s != session && len(others) > 0 && others[0] < needed {
				return true
			}
		}
		return false
	})
}

func spell(prefixes []prefix, index int) Schedule {
	var s Schedule
	for ; index > 0; index = prefixes[index].before {
		s = append(s, prefixes[index].last)
	}
	slices.Reverse(s)
	return s
}
