// Package trace holds what the servers record about their own decisions.
// Every explanation is rendered from these events, so none is a guess.
package trace

import (
	"time"

	"github.com/lockstep/lockstep/internal/reuse"
)

// Origin identifies a statement. Row versions, locks and events all carry one.
// A positive Origin is a client's statement, numbered by whoever sent it. A
// negative one is a statement that the replica's applier ran.
type Origin int32

// Server is one of the pair, by the role that it started in.
type Server uint8

// The two servers.
const (
	Primary Server = iota
	Replica
)

func (s Server) String() string { return [...]string{"primary", "replica"}[s] }

// Actor says who an event is about. It is zero but for Server when the event
// is about a server as a whole.
type Actor struct {
	Server  Server
	Session string
	Origin  Origin
}

// Event is one of the types in events.go and life.go.
type Event interface{ event() }

// Entry is an event with its actor and its time since the start of the run.
type Entry struct {
	Actor
	At    time.Duration
	Event Event
}

// Log collects entries in order. Callers test a *Log for nil before they
// build an event, so tracing costs nothing when off.
type Log struct {
	Entries []Entry
}

// Add appends an event.
func (l *Log) Add(who Actor, at time.Duration, e Event) {
	l.Entries = append(reuse.Room(l.Entries), Entry{Actor: who, At: at, Event: e})
}
