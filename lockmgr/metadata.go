package lockmgr

import (
	"github.com/lockstep/lockstep/internal/reuse"
)

// MetadataMode is the type of a metadata lock.
type MetadataMode uint8

// The types of metadata lock. The first two are for scopes, such as the whole
// server; the rest are for tables.
const (
	IntentionExclusive MetadataMode = iota // a write, within the scope
	Shared                                 // the global read lock; on a table, CREATE looking for it
	SharedRead                             // SELECT
	SharedWrite                            // INSERT, UPDATE, DELETE, FOR UPDATE
	SharedUpgradable                       // ALTER, while others read and write
	SharedReadOnly                         // LOCK TABLES READ
	SharedNoWrite                          // ALTER, while it copies
	SharedNoReadWrite                      // LOCK TABLES WRITE
	Exclusive                              // DROP, RENAME, TRUNCATE, the ends of ALTER
)

// String spells the mode as performance_schema.metadata_locks does.
func (m MetadataMode) String() string {
	return [...]string{
		"INTENTION_EXCLUSIVE", "SHARED", "SHARED_READ", "SHARED_WRITE", "SHARED_UPGRADABLE",
		"SHARED_READ_ONLY", "SHARED_NO_WRITE", "SHARED_NO_READ_WRITE", "EXCLUSIVE",
	}[m]
}

type modeSet uint16

func modes(list ...MetadataMode) (set modeSet) {
	for _, m := range list {
		set |= 1 << m
	}
	return set
}

func (s modeSet) has(m MetadataMode) bool { return s&(1<<m) != 0 }

// waitsForGranted and yieldsToPending are the two matrices of mdl.cc. The
// second is why one idle reader stalls a table: ALTER waits for the reader, and
// every newcomer yields to the ALTER.
var (
	waitsForGranted = [...]modeSet{
		IntentionExclusive: modes(Shared, Exclusive),
		Shared:             modes(IntentionExclusive, Exclusive),
		SharedRead:         modes(SharedNoReadWrite, Exclusive),
		SharedWrite:        modes(SharedReadOnly, SharedNoWrite, SharedNoReadWrite, Exclusive),
		SharedUpgradable:   modes(SharedUpgradable, SharedNoWrite, SharedNoReadWrite, Exclusive),
		SharedReadOnly:     modes(SharedWrite, SharedNoReadWrite, Exclusive),
		SharedNoWrite:      modes(SharedWrite, SharedUpgradable, SharedNoWrite, SharedNoReadWrite, Exclusive),
		SharedNoReadWrite:  ^modes(IntentionExclusive, Shared),
		Exclusive:          ^modes(),
	}
	yieldsToPending = [...]modeSet{
		IntentionExclusive: modes(Shared, Exclusive),
		Shared:             modes(Exclusive),
		SharedRead:         modes(SharedNoReadWrite, Exclusive),
		SharedWrite:        modes(SharedNoWrite, SharedNoReadWrite, Exclusive),
		SharedUpgradable:   modes(Exclusive),
		SharedReadOnly:     modes(SharedWrite, SharedNoReadWrite, Exclusive),
		SharedNoWrite:      modes(Exclusive),
		SharedNoReadWrite:  modes(Exclusive),
		Exclusive:          modes(),
	}
)

// Owner is a session as the metadata lock system sees it. The zero value is
// ready.
type Owner struct {
	// ID is for the caller.
	ID      uint64
	tickets []*Ticket
	waiting *Ticket
}

// Tickets lists the owner's locks and request, oldest first. The slice is
// valid until the next call to the Metadata.
func (o *Owner) Tickets() []*Ticket { return o.tickets }

// Waiting is the request that the owner waits for, or nil.
func (o *Owner) Waiting() *Ticket { return o.waiting }

// Holds reports whether the owner has a lock on name at least as strong as mode.
func (o *Owner) Holds(name string, mode MetadataMode) bool {
	for _, t := range o.tickets {
		if t.Name == name && !t.Waiting && waitsForGranted[mode]&^waitsForGranted[t.Mode] == 0 {
			return true
		}
	}
	return false
}

// Ticket is a granted metadata lock or a waiting request. Its fields are for
// reading.
type Ticket struct {
	Owner   *Owner
	Name    string
	Mode    MetadataMode
	Tag     Tag
	Waiting bool
	// queue is nil once the ticket is released.
	queue *ticketQueue
	next  *Ticket
}

// Weight decides a deadlock, where the lighter request loses: one for a read or
// a write is lighter than one for DDL.
func (t *Ticket) Weight() int {
	if t.Mode == SharedRead || t.Mode == SharedWrite {
		return 0
	}
	return 1
}

// Metadata holds the metadata locks of one server. The zero value is ready.
// The callbacks are optional, and work as those of a [Manager].
type Metadata struct {
	OnWait func(request *Ticket)
	OnWake func(*Owner, Wake)
	// OnDeadlock gets the waiting requests of the cycle, the newest first.
	OnDeadlock func(cycle []*Ticket, victim *Ticket)

	// queues has every name with a ticket, and up to keptQueues without.
	queues map[string]*ticketQueue
	// recent has some of them by how their names end, which spares most hashing.
	recent [64]*ticketQueue
	// held counts the tickets in them.
	held    int
	tickets reuse.Slab[Ticket]
}

// Reset is as for a [Manager]. No earlier Ticket may be used again, and no Owner
// that had one left.
func (m *Metadata) Reset() {
	if m.held > 0 {
		m.queues, m.held = nil, 0
		clear(m.recent[:])
	}
	m.tickets.Rewind()
}

// Acquire asks for a lock on a name, and answers Granted or Waiting. An upgrade
// is a second ticket, and a downgrade is its release. Owners who already hold
// a lock as strong do not yield to pending requests.
func (m *Metadata) Acquire(o *Owner, name string, mode MetadataMode, tag Tag) (*Ticket, Status) {
	ticket := m.tickets.Next()
	*ticket = Ticket{Owner: o, Name: name, Mode: mode, Tag: tag, queue: m.queueOf(name)}
	m.held++
	if last := ticket.queue.first; last == nil {
		ticket.queue.first = ticket
	} else {
		ticket.Waiting = ticket.blockedIn(last) && !o.Holds(name, mode)
		for last.next != nil {
			last = last.next
		}
		last.next = ticket
	}
	o.tickets = append(o.tickets, ticket)
	if !ticket.Waiting {
		return ticket, Granted
	}
	o.waiting = ticket
	if m.OnWait != nil {
		m.OnWait(ticket)
	}
	m.breakDeadlocks(o)
	return ticket, Waiting
}

func (t *Ticket) waitsFor(other *Ticket) bool {
	if other.Waiting {
		return t.Owner != other.Owner && yieldsToPending[t.Mode].has(other.Mode)
	}
	return t.Owner != other.Owner && waitsForGranted[t.Mode].has(other.Mode)
}

func (t *Ticket) blockedIn(queue *Ticket) bool {
	for queue != nil && !t.waitsFor(queue) {
		queue = queue.next
	}
	return queue != nil
}

// Blockers lists the locks and requests that a request waits for.
func (m *Metadata) Blockers(request *Ticket) []*Ticket {
	var blockers []*Ticket
	for t := m.first(request.Name); t != nil; t = t.next {
		if request.waitsFor(t) {
			blockers = append(blockers, t)
		}
	}
	return blockers
}

// Release frees a lock or withdraws a request. A second call does nothing.
func (m *Metadata) Release(ticket *Ticket) {
	o := ticket.Owner
	if ticket.queue == nil {
		return
	}
	o.tickets = reuse.Without(o.tickets, ticket)
	if o.waiting == ticket {
		o.waiting = nil
	}
	queue := m.unlink(ticket)
	ticket.queue = nil
	for t := queue; t != nil; t = t.next {
		if t.Waiting && !t.blockedIn(queue) {
			t.Waiting, t.Owner.waiting = false, nil
			m.notify(t.Owner, Acquired)
		}
	}
}

func (m *Metadata) notify(o *Owner, why Wake) {
	if m.OnWake != nil {
		m.OnWake(o, why)
	}
}

func (m *Metadata) breakDeadlocks(o *Owner) {
	for o.waiting != nil {
		cycle := m.search([]*Ticket{o.waiting}, map[*Owner]bool{o: true})
		if cycle == nil {
			return
		}
		victim := cycle[0]
		for _, t := range cycle[1:] {
			if t.Weight() < victim.Weight() {
				victim = t
			}
		}
		if m.OnDeadlock != nil {
			m.OnDeadlock(cycle, victim)
		}
		m.notify(victim.Owner, Victim)
		m.Release(victim)
	}
}

func (m *Metadata) search(path []*Ticket, seen map[*Owner]bool) []*Ticket {
	for _, t := range m.Blockers(path[len(path)-1]) {
		if t.Owner == path[0].Owner {
			return path
		}
		if t.Owner.waiting != nil && !seen[t.Owner] {
			seen[t.Owner] = true
			if cycle := m.search(append(path, t.Owner.waiting), seen); cycle != nil {
				return cycle
			}
		}
	}
	return nil
}

// Contended reports whether any request waits for a name.
func (m *Metadata) Contended(name string) bool {
	t := m.first(name)
	for t != nil && !t.Waiting {
		t = t.next
	}
	return t != nil
}
