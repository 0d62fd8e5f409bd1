package explore

import (
	"slices"
	"sync"

	"github.com/lockstep/lockstep/internal/play"
)

// node is a state in the tree of schedules. Nothing points down the tree, so
// only the nodes on some worker's path take memory. A node with a branch that
// is wanted and not begun is always on such a path.
type node struct {
	// via is the turn that led here from parent. The root has neither.
	parent *node
	via    *turn
	// asleep counts the turns that were asleep on arrival.
	asleep int

	mutex sync.Mutex
	// enabled is known once a turn has been taken from here.
	enabled play.Sessions
	// covered holds the turns from here that need no further branch: first those
	// that were asleep on arrival, then those that branches began with.
	covered []*turn
	// room is the memory of covered, if the sessions are few.
	room [fewSessions]*turn
	// begun is the sessions of those turns and of the one in flight, and wanted
	// the sessions that still need a branch.
	begun, wanted play.Sessions
	// inFlight is set from a claim until its turn is in covered. The next branch
	// needs that turn's footprint, so it cannot be claimed meanwhile.
	inFlight bool
}

// claim takes a wanted branch, if there is one to be had now.
func (n *node) claim() (session int, ok bool) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if n.wanted == 0 || n.inFlight {
		return 0, false
	}
	session = first(n.wanted)
	n.wanted &^= only(session)
	n.begun |= only(session)
	n.inFlight = true
	return session, true
}

// branch records a turn taken from n and returns the node that it leads to. The
// covered turns that commute with it stay covered there: they are asleep.
func (n *node) branch(t *turn, enabled play.Sessions) *node {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	child := &node{parent: n, via: t}
	child.covered = child.room[:0]
	for _, other := range n.covered {
		if !other.footprint.Conflicts(&t.footprint) {
			child.covered = append(child.covered, other)
			child.begun |= only(other.session)
		}
	}
	child.asleep, n.enabled = len(child.covered), enabled
	n.covered, n.begun, n.inFlight = append(n.covered, t), n.begun|only(t.session), false
	return child
}

// want asks for a branch for each of the sessions that has none.
func (n *node) want(sessions play.Sessions) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.wanted |= sessions &^ n.begun
}

// reverse makes sure of a branch from n in which the latest turn of the history
// can precede the one at place, which was taken from n. It begins with a turn
// that the latest one needs or, if that needs none, with the latest one itself.
//
// Textbooks accept more: any turn that the latest one commutes with, and the
// latest one even if it is asleep. They take a turn to touch the same things in
// every order, and here it need not. B's insert touches one key and waits, but
// ahead of A's lock it would go on to a second index, where C's turn is not
// innocent at all. So a sleeping turn stands for the latest one only if it
// touches nothing more, and otherwise every session gets a branch.
func (n *node) reverse(h *history, place int32) {
	latest, leaders := h.turns[len(h.turns)-1], h.leaders(place)
	n.mutex.Lock()
	defer n.mutex.Unlock()
	touchesMore := func(t *turn) bool { return t.session == latest.session && !latest.footprint.Covers(&t.footprint) }
	switch {
	case leaders&(n.begun|n.wanted) != 0:
	case leaders != 0:
		n.wanted |= only(first(leaders))
	case slices.ContainsFunc(n.covered[:n.asleep], touchesMore):
		n.wanted |= n.enabled &^ n.begun
	default:
		n.wanted |= only(latest.session) &^ n.begun
	}
}

// claimDeepest claims the wanted branch that is nearest to n on its path. That
// leaves nothing wanted on the part of the path that is given up.
func (n *node) claimDeepest() (from *node, session int) {
	for ; n != nil; n = n.parent {
		if session, ok := n.claim(); ok {
			return n, session
		}
	}
	return nil, 0
}

// claimShallowest claims the wanted branch that is nearest to the root, and so
// likely to keep a worker busy for longest.
func (n *node) claimShallowest() (from *node, session int) {
	for _, on := range n.path(nil) {
		if session, ok := on.claim(); ok {
			return on, session
		}
	}
	return nil, 0
}

// path returns the nodes from the root to n, in the memory of buffer.
func (n *node) path(buffer []*node) []*node {
	path := buffer[:0]
	for ; n != nil; n = n.parent {
		path = append(path, n)
	}
	slices.Reverse(path)
	return path
}
