package explore

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep/lockstep/internal/play"
)

// priorities picks turns as probabilistic concurrency testing does: the enabled
// session of highest priority runs, and at a few points the running one drops
// to the lowest. A bug that needs d switches in the right places is then hit
// with a chance that falls only as a power of the schedule's length, whereas a
// coin tossed at each turn all but never lets one session run far ahead.
type priorities struct {
	// order has the highest priority first.
	order []int
	// drops lists, in order, the turns after which the running session drops.
	drops []int
	taken int
}

// maxDrops bounds the depth of the bugs that are aimed at.
const maxDrops = 12

// inFileOrder runs each session for as long as it can.
func inFileOrder(sessions int) *priorities {
	p := &priorities{order: make([]int, sessions)}
	for s := range p.order {
		p.order[s] = s
	}
	return p
}

// atRandom draws priorities for a schedule of about so many turns. Few drops
// are likelier than many, since most bugs are shallow.
func atRandom(dice *rand.Rand, sessions, turns int) *priorities {
	p := &priorities{order: dice.Perm(sessions)}
	for range 1 + dice.IntN(1+dice.IntN(maxDrops)) {
		p.drops = append(p.drops, dice.IntN(max(turns, 1)))
	}
	slices.Sort(p.drops)
	p.drops = slices.Compact(p.drops)
	return p
}

// maxStretch bounds the turns that are picked at once, so that a search can be
// stopped inside a long statement.
const maxStretch = 1024

// pick says who runs next, and for how many turns at most while the same are enabled.
func (p *priorities) pick(enabled play.Sessions) (session, most int) {
	most = maxStretch
	if len(p.drops) > 0 {
		most = min(most, p.drops[0]-p.taken+1)
	}
	return p.order[slices.IndexFunc(p.order, enabled.Has)], most
}

// took notes one turn.
func (p *priorities) took(session int) {
	if len(p.drops) > 0 && p.drops[0] == p.taken {
		at := slices.Index(p.order, session)
		p.drops, p.order = p.drops[1:], append(slices.Delete(p.order, at, at+1), session)
	}
	p.taken++
}
