package sim

import (
	"fmt"
	"slices"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/english"
	"github.com/lockstep/lockstep/internal/explain"
	"github.com/lockstep/lockstep/internal/trace"
)

// narrator turns the entries of a trace into events.
type narrator struct {
	reporter
	steps  []Step
	events []Event
	// running has the step that each session is in the middle of.
	running map[string]int
	// batches holds the reservations that the last event stands for, if it is one.
	batches []autoinc.Range
}

// timeline returns the events of the run, and for each length of the trace the
// number of events that there are by then.
func (rep reporter) timeline(steps []Step) (events []Event, eventsAt []int) {
	n := narrator{reporter: rep, steps: steps, events: make([]Event, 0, len(rep.Pair.Trace.Entries)), running: map[string]int{}}
	eventsAt = make([]int, 1, len(rep.Pair.Trace.Entries)+1)
	for _, entry := range rep.Pair.Trace.Entries {
		n.add(entry)
		eventsAt = append(eventsAt, len(n.events))
	}
	return n.events, eventsAt
}

func (n *narrator) add(entry trace.Entry) {
	if _, sent := entry.Event.(trace.Sent); sent {
		n.running[entry.Session] = n.StepOf(entry.Origin) + 1
	}
	e := Event{Server: entry.Server.String(), Session: entry.Session, Seconds: entry.At.Seconds()}
	applier := entry.Origin < 0
	if !applier {
		e.Step = n.running[entry.Session]
	}
	switch event := entry.Event.(type) {
	case trace.Sent:
		e.Kind, e.Text = EventSent, "sends its statement"
	case trace.Finished:
		e.Kind, e.Text = EventFinished, n.steps[e.Step-1].ending()
		delete(n.running, entry.Session)
	case trace.Scanned:
		e.Kind, e.Routine, e.Text = EventScanned, true, "scans "+event.Table+": "+event.Range
	case trace.Waiting:
		e.Kind, e.Wait = EventWaiting, &Wait{Wants: n.lock(event.Wants), Blockers: n.locks(event.Blockers)}
		e.Text = explain.Wait(event)
	case trace.Resumed:
		e.Kind, e.Routine, e.Text = EventResumed, event.End == trace.Victim || event.End == trace.Interrupted, explain.Resumed(event)
	case trace.Paused:
		e.Kind, e.Text = EventPaused, "is paused after "+english.Count(event.Rows, "row")
	case trace.Unpaused:
		e.Kind, e.Text = EventUnpaused, "goes on"
	case trace.Deadlock:
		e.Kind, e.Deadlock = EventDeadlock, n.deadlock(event)
		e.Text = explain.Cycle(event)
	case trace.Reserved:
		n.reserved(&e, entry.Origin, event)
	case trace.IDsLost:
		n.idsLost(&e, entry.Origin, event)
	case trace.FormatChosen:
		e.Kind, e.Text = EventFormat, formatText(event)
		e.Routine = !event.Skipped && (!event.Row || n.Globals.BinlogFormat == engine.FormatRow)
	case trace.Committed:
		e.Kind, e.Routine, e.Text = EventCommitted, true, "commits"
	case trace.RolledBack:
		e.Kind, e.Text = EventRolledBack, "rolls back "+english.Count(event.Rows, "row change")
		if e.Step == 0 && !applier {
			e.Text += ", as its session ends"
		}
	case trace.Purged:
		e.Kind, e.Routine, e.Text = EventPurged, true, "purges "+english.Count(event.Records, "delete-marked record")
	case trace.Life:
		e.Kind, e.Stage, e.Routine, e.Text = EventPair, string(event.Stage), event.Routine, event.Text
	default:
		panic(fmt.Sprintf("sim: no words for the trace event %T", event))
	}
	// Of the applier's own doings, only those that hold it up are news.
	if applier && !slices.Contains([]EventKind{EventWaiting, EventResumed, EventDeadlock, EventPair}, e.Kind) {
		e.Routine = true
	}
	n.events = append(n.events, e)
}

func formatText(f trace.FormatChosen) string {
	text := "is logged as a statement: "
	if f.Skipped {
		text = "is not logged: "
	} else if f.Row {
		text = "is logged as rows: "
	}
	if text += f.Why; f.Row && len(f.Unsafe) > 0 {
		text += ", and " + english.List(f.Unsafe, "and")
	}
	return text
}

// reserved describes a reservation. One that continues the last event's takes
// its place, so that a bulk insert's 1, 2, 4, ... are told together.
func (n *narrator) reserved(e *Event, origin trace.Origin, r trace.Reserved) {
	e.Kind, e.IDs = EventReserved, n.ids(origin, r.Table, r.IDs)
	if r.Forced {
		e.Text, n.batches = fmt.Sprintf("numbers the rows of %s from INSERT_ID=%d", r.Table, r.IDs.First), nil
		return
	}
	last := len(n.events) - 1
	if len(n.batches) > 0 && n.events[last].Kind == EventReserved && n.events[last].Session == e.Session &&
		n.events[last].Step == e.Step && n.events[last].IDs.Last+r.IDs.Increment == r.IDs.First {
		e.IDs.First, e.IDs.Count = n.events[last].IDs.First, e.IDs.Count+n.events[last].IDs.Count
		n.events = n.events[:last]
	} else {
		n.batches = nil
	}
	n.batches = append(n.batches, r.IDs)
	all := autoinc.Range{First: e.IDs.First, Count: e.IDs.Count, Increment: r.IDs.Increment}
	e.Text = "reserves " + explain.IDs([]autoinc.Range{all}) + " of " + r.Table
	const maxSpelled = 5
	if len(n.batches) > maxSpelled {
		e.Text += ", in " + english.Number(len(n.batches)) + " batches"
	} else if len(n.batches) > 1 {
		sizes := make([]string, len(n.batches))
		for i, batch := range n.batches {
			sizes[i] = english.Number(batch.Count)
		}
		e.Text += ", in batches of " + english.List(sizes, "and")
	}
}

func (n *narrator) idsLost(e *Event, origin trace.Origin, lost trace.IDsLost) {
	e.Kind, e.IDs = EventIDsLost, n.ids(origin, lost.Table, lost.IDs)
	e.Text = "loses " + explain.IDs([]autoinc.Range{lost.IDs}) + " of " + lost.Table
	if e.IDs.Step > 0 && e.IDs.Step != e.Step {
		e.Text += fmt.Sprintf(", taken at line %d", n.steps[e.IDs.Step-1].Line)
	}
	e.Text += ": " + [...]string{
		trace.LostUnused:     "reserved ahead, and never used",
		trace.LostToError:    "the statement failed",
		trace.LostToIgnore:   "IGNORE skipped a row",
		trace.LostToUpsert:   "a row was updated, not inserted",
		trace.LostToRollback: "a rollback does not give ids back",
	}[lost.Why]
}

func (n *narrator) ids(origin trace.Origin, table string, r autoinc.Range) *IDs {
	return &IDs{Table: table, Step: n.StepOf(origin) + 1, First: r.First, Last: r.Last(), Count: r.Count}
}
