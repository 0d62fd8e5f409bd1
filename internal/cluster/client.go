package cluster

import (
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/reuse"
	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/trace"
)

// The errors of the client library.
var (
	errNoServer = sqlerr.New(2003, "Can't connect to MySQL server")
	errGoneAway = sqlerr.New(2006, "MySQL server has gone away")
	errLost     = sqlerr.New(2013, "Lost connection to MySQL server during query")
)

// Client is someone who sends statements, one at a time. After a crash or a
// KILL it connects again, to the promoted replica if there was a failover.
type Client struct {
	Name string
	pair *Pair
	role trace.Server
	// session is nil while it has no connection.
	session *engine.Session
	request Request
	pending bool
	// lost is set if the connection went with something that the client was
	// counting on, such as a transaction. Its next statement then fails.
	lost bool
	job  func()
}

// Request is a statement to send.
type Request struct {
	Statement *engine.Statement
	engine.Options
	// Crash, if set, makes the primary die while the statement commits.
	Crash *Crash
	// Done is called with the result, during a turn or from Send itself.
	Done func(engine.Result)
}

// Connect opens a connection to one of the servers.
func (p *Pair) Connect(name string, role trace.Server) *Client {
	c := p.spare.Next()
	if *c = (Client{Name: name, pair: p, role: role, job: c.job}); c.job == nil {
		c.job = c.run
	}
	c.connect()
	p.clients = append(p.clients, c)
	return c
}

func (c *Client) connect() {
	p := c.pair
	if p.Promoted != nil {
		c.role = trace.Replica
	}
	if c.role == trace.Primary && p.down {
		return
	}
	c.session = p.Server(c.role).Connect(c.Name)
	if c.session.Schema != p.Database && c.session.Use(p.Database) != nil {
		c.session.Schema = ""
	}
}

// Session is the client's connection, or nil if it has none just now.
func (c *Client) Session() *engine.Session { return c.session }

// Busy reports whether a statement has been sent and has not returned.
func (c *Client) Busy() bool { return c.pending }

// State is where the client's statement stands.
func (c *Client) State() sched.State {
	if c.session == nil {
		return sched.Idle
	}
	return c.session.Task.State()
}

// Sleeping reports whether the statement is inside SLEEP(), which is no wait
// for anybody.
func (c *Client) Sleeping() bool {
	return c.State() == sched.Waiting && c.session.State() == engine.StateSleeping
}

// Blocked reports whether the statement waits for a lock or for the replica.
func (c *Client) Blocked() bool { return c.State() == sched.Waiting && !c.Sleeping() }

// Send makes a statement ready to run. The client must not be Busy.
func (c *Client) Send(r Request) {
	c.request, c.pending = r, true
	if c.session == nil && !c.lost {
		c.connect()
	}
	c.tell(trace.Sent{})
	switch {
	case c.lost:
		c.lost = false
		c.finish(engine.Result{Err: errGoneAway})
	case c.session == nil:
		c.finish(engine.Result{Err: errNoServer})
	default:
		if c.session.Journal == nil {
			c.pair.logOf(c.role).Attach(c.session)
		}
		c.session.Task.Start(c.job)
	}
}

func (c *Client) run() {
	result := c.session.Exec(c.request.Statement, c.request.Options)
	if c.request.Crash != nil {
		c.pair.tell(c.role, trace.Crash, "no crash: %s's statement did not reach that stage of a commit on the primary", c.Name)
	}
	if c.session.Killed && result.Err != nil {
		result.Err = errLost
	}
	c.finish(result)
}

func (c *Client) finish(result engine.Result) {
	c.tell(trace.Finished{})
	c.pending = false
	c.request.Done(result)
}

func (c *Client) tell(e trace.Event) {
	if p := c.pair; p.Trace != nil {
		p.Trace.Add(trace.Actor{Server: c.role, Session: c.Name, Origin: c.request.Origin}, p.Scheduler.Now(), e)
	}
}

// Close rolls back and disconnects a client that is not Busy. Those whom that
// wakes run when the pair next settles.
func (c *Client) Close() {
	c.hangUp()
	c.pair.clients = reuse.Without(c.pair.clients, c)
}

func (c *Client) hangUp() {
	if s := c.session; s != nil {
		c.session = nil
		s.Close()
	}
}
