package explore

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/lockstep/lockstep/internal/footprint"
	"github.com/lockstep/lockstep/internal/play"
	"github.com/lockstep/lockstep/internal/reuse"
)

// turn is a turn that was taken. It never changes, so workers share it.
type turn struct {
	session   int
	footprint footprint.Set
	woke      play.Sessions
	barrier   bool
	// after gives, for each session, how long a prefix of the history holds all
	// its turns that happen before this one. This turn counts among its own.
	after []int32
	// room is the memory of after, if the sessions are few.
	room [fewSessions]int32
}

// fewSessions is as many as most scenarios have.
const fewSessions = 4

// history is the turns of one schedule so far, and the order that they need.
// One turn happens before a later one if they are of one session, if they
// conflict, if it woke the other or a barrier lies between, or by a chain of those.
type history struct {
	turns []*turn
	// places lists the places in turns of each session's own.
	places [][]int32
	// waker is the turn that last woke each session, or nil.
	waker []*turn
	// barrier is the length of the history at the latest barrier.
	barrier int32
	races   []int32
	// prefixes and counts are the memory of simplest.
	prefixes []prefix
	counts   reuse.Slab[int32]
}

func newHistory(sessions int) *history {
	return &history{places: make([][]int32, sessions), waker: make([]*turn, sessions)}
}

func (h *history) reset() {
	h.turns, h.barrier = h.turns[:0], 0
	clear(h.waker)
	for s := range h.places {
		h.places[s] = h.places[s][:0]
	}
}

// repeat appends a turn that an earlier run took from the same history.
func (h *history) repeat(t *turn) {
	h.places[t.session] = append(h.places[t.session], int32(len(h.turns)))
	h.turns = append(h.turns, t)
	for s := range each(t.woke) {
		h.waker[s] = t
	}
	if t.barrier {
		h.barrier = int32(len(h.turns))
	}
}

// add appends a new turn. It returns the places of the turns that it races with,
// which are valid until the next call.
func (h *history) add(session int, taken play.Turn) (*turn, []int32) {
	t := &turn{session: session, footprint: taken.Footprint.Keep(), woke: taken.Woke, barrier: taken.Barrier}
	t.after = t.room[:0]
	for range h.places {
		t.after = append(t.after, h.barrier)
	}
	if own := h.places[session]; len(own) > 0 {
		t.follow(h.turns[own[len(own)-1]])
	}
	if waker := h.waker[session]; waker != nil {
		t.follow(waker)
	}
	h.races = h.races[:0]
	for s, places := range h.places {
		for i := len(places) - 1; i >= 0 && places[i] >= t.after[s]; i-- {
			if h.turns[places[i]].footprint.Conflicts(&t.footprint) {
				h.races = append(h.races, places[i])
				break
			}
		}
	}
	// A conflict is no race if a later conflict already implies its order.
	slices.Sort(h.races)
	for i, place := range slices.Backward(h.races) {
		if other := h.turns[place]; place < t.after[other.session] {
			h.races = slices.Delete(h.races, i, i+1)
		} else {
			t.follow(other)
		}
	}
	t.after[session] = int32(len(h.turns) + 1)
	h.repeat(t)
	return t, h.races
}

func (t *turn) follow(earlier *turn) {
	for s, n := range earlier.after {
		t.after[s] = max(t.after[s], n)
	}
}

// leaders returns the sessions whose first turn after a place happens before the
// latest turn, and needs nothing from that place on, so could be taken there.
func (h *history) leaders(place int32) (leaders play.Sessions) {
	last := int32(len(h.turns) - 1)
	for s, places := range h.places {
		i, atPlace := slices.BinarySearch(places, place)
		if !atPlace && i < len(places) && places[i] < min(last, h.turns[last].after[s]) && h.turns[places[i]].needsOnly(place) {
			leaders |= only(s)
		}
	}
	return leaders
}

// needsOnly reports whether all that the turn needs of other sessions lies in a
// prefix of the history.
func (t *turn) needsOnly(prefix int32) bool {
	for s, n := range t.after {
		if n > prefix && s != t.session {
			return false
		}
	}
	return true
}

func only(session int) play.Sessions { return 1 << session }

// first returns the session of a set that comes first in the file.
func first(set play.Sessions) int { return bits.TrailingZeros64(uint64(set)) }

func each(set play.Sessions) iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := set; rest != 0 && yield(first(rest)); rest &= rest - 1 {
		}
	}
}
