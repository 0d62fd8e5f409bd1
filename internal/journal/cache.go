package journal

import (
	"slices"
	"time"

	"github.com/lockstep/lockstep/binlog"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/rowimage"
)

// cache is events that will reach the file as one group.
type cache struct {
	// events is nil while the cache is empty.
	events     *binlog.Cache
	statements []Statement
	// hasText is set if a statement is logged as text, and irrevocable if one
	// of them did something that a rollback leaves in place.
	hasText, irrevocable bool
	// grown is set if events has been too large to use again.
	grown bool
	dependencies
}

func (c *cache) len() int {
	if c.events == nil {
		return 0
	}
	return c.events.Len()
}

func (c *cache) mark() binlog.Mark {
	if c.events == nil {
		return 0
	}
	return c.events.Mark()
}

// maxKeptCache is the most bytes after which a cache is used again.
const maxKeptCache = 1 << 20

// truncate drops what follows a mark.
func (w *writer) truncate(c *cache, m binlog.Mark) {
	c.grown = c.grown || c.len() > maxKeptCache
	if c.events != nil {
		c.events.Truncate(m)
	}
	if m > 0 {
		c.statements = slices.DeleteFunc(c.statements, func(s Statement) bool { return s.mark >= m })
		return
	}
	if c.events != nil && !c.grown {
		w.log.memory.caches = append(w.log.memory.caches, c.events)
	}
	c.clear()
}

// clear empties the cache, but for the memory of its lists.
func (c *cache) clear() {
	statements, keys := c.statements[:0], c.keys[:0]
	*c = cache{}
	c.statements, c.keys = statements, keys
}

func (l *Log) newCache() *binlog.Cache {
	spare := l.memory.caches
	if len(spare) == 0 {
		return binlog.NewCache(l.source)
	}
	l.memory.caches = spare[:len(spare)-1]
	return spare[len(spare)-1]
}

// add appends an event.
func (w *writer) add(c *cache, at time.Time, body binlog.Body) error {
	if c.events == nil {
		c.events = w.log.newCache()
	}
	return refusal(c.events.Append(uint32(at.Unix()), body))
}

// control appends BEGIN, COMMIT or ROLLBACK, which no log can refuse.
func (w *writer) control(c *cache, text string) {
	q := w.query(text, w.session.StatementTime())
	if err := w.add(c, w.session.StatementTime(), &q); err != nil {
		panic("journal: logging " + text + ": " + err.Error())
	}
}

// startStatement notes that the running statement's events come next.
func (w *writer) startStatement(c *cache, wrapped bool, s Statement) {
	if wrapped && c.len() == 0 {
		w.control(c, "BEGIN")
	}
	if w.write != nil {
		w.write.Logged = true
	}
	s.Origin, s.mark = w.session.Origin(), c.mark()
	c.statements = append(c.statements, s)
	if !s.Row {
		c.hasText, c.opaque = true, true
	}
}

// query is an event with the session's settings.
func (w *writer) query(text string, at time.Time) binlog.Query {
	s := w.session
	v := &s.Vars
	utf8mb4 := w.log.utf8mb4
	q := binlog.Query{
		SQL: text, Database: s.Schema, ThreadID: uint32(s.ID), Microseconds: uint32(at.Nanosecond() / 1000),
		Unchecked: w.unchecked(), SQLMode: binlog.SQLMode(v.SQLMode),
		Increment: uint16(v.Stride.Increment), Offset: uint16(v.Stride.Offset), UsesTemporary: len(s.Temporaries) > 0,
		// Scenario text is UTF-8 whatever SET NAMES says.
		ClientCollation: utf8mb4, UTF8MB4Collation: utf8mb4,
		ConnectionCollation: uint16(v.Collation.ID), ServerCollation: uint16(s.Server.Globals.ServerCollation.ID),
	}
	if v.ExplicitTimestamps == s.Server.Profile.ImplicitTimestamps { // not the default
		q.ExplicitTimestamps = new(v.ExplicitTimestamps)
	}
	// A reader keeps the last zone that it was told, so once one has been
	// logged, every event names its own.
	w.log.zoned = w.log.zoned || v.ZoneName != "SYSTEM"
	if w.log.zoned {
		q.TimeZone = v.ZoneName
	}
	return q
}

func (w *writer) unchecked() binlog.Unchecked {
	return binlog.Unchecked{ForeignKeys: !w.session.Vars.ForeignKeyChecks, Uniques: !w.session.Vars.UniqueChecks}
}

// addText appends a statement's text after the context that it took from its
// session. Of all the ids that it reserved, only the first is logged.
func (w *writer) addText(c *cache, write *engine.Write, code uint16) error {
	context := &write.Context
	if err := w.addContext(c, context); err != nil {
		return err
	}
	q := w.query(write.Statement.SQL, context.Start)
	q.ErrorCode = code
	if w.session.Vars.Timestamp == 0 {
		q.Duration = uint32(w.session.Server.Time().Sub(context.Start) / time.Second)
	}
	if context.File != nil {
		return w.add(c, context.Start, &binlog.ExecuteLoadQuery{Query: q, FileID: w.log.lastFile})
	}
	return w.add(c, context.Start, &q)
}

func (w *writer) addContext(c *cache, context *engine.Context) (err error) {
	add := func(body binlog.Body) {
		if err == nil {
			err = w.add(c, context.Start, body)
		}
	}
	if context.File != nil {
		w.log.lastFile++
		add(&binlog.BeginLoadQuery{FileID: w.log.lastFile, Data: context.File})
	}
	if context.LastInsertID != nil {
		add(&binlog.Intvar{Kind: binlog.LastInsertID, Value: *context.LastInsertID})
	}
	if context.InsertID != 0 {
		add(&binlog.Intvar{Kind: binlog.InsertID, Value: context.InsertID})
	}
	if r := context.Rand; r != nil {
		add(&binlog.Rand{Seed1: r.Seed1, Seed2: r.Seed2})
	}
	for _, v := range context.UserVars {
		add(rowimage.UserVar(v.Name, v.Value, w.session.Vars.Collation))
	}
	return err
}
