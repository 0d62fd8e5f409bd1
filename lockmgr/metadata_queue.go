package lockmgr

// ticketQueue is the tickets of one name, oldest first.
type ticketQueue struct {
	name  string
	first *Ticket
}

// keptQueues is how many queues stay when empty, since statements keep asking
// for the same few names and indexes.
const keptQueues = 256

func (m *Metadata) queueOf(name string) *ticketQueue {
	recent := &m.recent[uint(len(name)+int(lastByte(name)))%uint(len(m.recent))]
	if q := *recent; q != nil && q.name == name {
		return q
	}
	q := m.queues[name]
	if q == nil {
		if m.queues == nil {
			m.queues = map[string]*ticketQueue{}
		}
		q = &ticketQueue{name: name}
		m.queues[name] = q
	}
	*recent = q
	return q
}

func (m *Metadata) first(name string) *Ticket {
	if q := m.queues[name]; q != nil {
		return q.first
	}
	return nil
}

func lastByte(s string) byte {
	if s == "" {
		return 0
	}
	return s[len(s)-1]
}

// unlink takes a ticket out of its queue, and returns what is left.
func (m *Metadata) unlink(ticket *Ticket) *Ticket {
	link := &ticket.queue.first
	for *link != ticket {
		link = &(*link).next
	}
	*link = ticket.next
	m.held--
	if ticket.queue.first == nil && len(m.queues) > keptQueues {
		delete(m.queues, ticket.Name)
		clear(m.recent[:])
	}
	return ticket.queue.first
}
