// Package play runs a scenario on a pair of simulated servers.
//
// [Prepare] configures the servers and runs the setup, once. Each run then
// starts from a clone. [Prepared.Run] sends the statements in file order, or
// follows the file's @schedule. A [Machine] leaves the order of turns to its
// caller, which is how a search tries them all.
package play

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/internal/cluster"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/journal"
	"github.com/lockstep/lockstep/internal/profile"
	"github.com/lockstep/lockstep/internal/scenario"
	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
)

// Settings override a scenario's start-up configuration. A zero field leaves it.
type Settings struct {
	Server          string
	AutoincLockMode *autoinc.Mode
	// BinlogFormat and Isolation are spelled as SET GLOBAL takes them.
	BinlogFormat, Isolation string
	// Defaults are start-up variables that the scenario can override.
	Defaults []scenario.Setting
}

// SpellIsolation turns a level such as "read committed" into what Settings takes.
func SpellIsolation(level string) string {
	return strings.NewReplacer(" ", "-", "_", "-").Replace(strings.ToUpper(level))
}

// SetupFailure is a setup statement that the simulated server rejected. It is
// found inside a *scenario.Error.
type SetupFailure struct{ Err *sqlerr.Error }

func (f *SetupFailure) Error() string { return "setup fails with " + f.Err.Error() }
func (f *SetupFailure) Unwrap() error { return f.Err }

// Prepared is a scenario whose setup has run. It is safe for concurrent use.
type Prepared struct {
	Scenario *scenario.Scenario
	// Profile and Globals are the primary's, as it starts.
	Profile, ReplicaProfile *profile.Profile
	Globals, ReplicaGlobals engine.Variables
	// Setup lists what the setup committed, and SetupEnd is where it left the binlog.
	Setup    []*journal.Transaction
	SetupEnd journal.Position

	steps    []plannedStep
	sessions []string
	mayCrash bool

	// mutex guards the cloning of base, which nothing else touches.
	mutex sync.Mutex
	base  *cluster.Pair
}

// plannedStep is a statement after setup.
type plannedStep struct {
	*scenario.Statement
	// parsed is nil if only the sql_mode that the session sets can tell.
	parsed  *engine.Statement
	session int
	crash   *cluster.Crash
}

// Prepare configures a pair and runs the setup. Its errors are bad input, with
// file and line.
func Prepare(s *scenario.Scenario, settings Settings) (*Prepared, error) {
	p := &Prepared{Scenario: s, sessions: s.Sessions()}
	if err := p.chooseProfiles(settings); err != nil {
		return nil, err
	}
	var pool sched.Pool
	defer pool.Close()
	world := p.newWorld(&pool)
	defer world.Scheduler.Abort()
	servers := [2]*engine.Server{engine.New(world, p.Profile, trace.Primary), engine.New(world, p.ReplicaProfile, trace.Replica)}
	for _, server := range servers {
		if err := p.configure(server, settings); err != nil {
			return nil, err
		}
	}
	if replica := &servers[1].Globals; replica.ServerID == servers[0].Globals.ServerID {
		replica.ServerID++
	}
	p.Globals, p.ReplicaGlobals = servers[0].Globals, servers[1].Globals
	if err := p.planSteps(); err != nil {
		return nil, err
	}
	p.base = cluster.New(servers[0], servers[1])
	return p, p.runSetup()
}

func (p *Prepared) chooseProfiles(settings Settings) (err error) {
	p.Profile = profile.Default()
	if name := settings.Server; name != "" {
		p.Profile, err = profile.Lookup(name)
	} else if len(p.Scenario.Servers) > 0 {
		p.Profile, err = profile.Lookup(p.Scenario.Servers[0])
	}
	p.ReplicaProfile = p.Profile
	if name := p.Scenario.Replica.Server; name != "" && err == nil {
		p.ReplicaProfile, err = profile.Lookup(name)
	}
	return err
}

func (p *Prepared) newWorld(pool *sched.Pool) *engine.World {
	return &engine.World{Scheduler: sched.New(pool), Epoch: engine.DefaultEpoch, ReadFile: p.readFile}
}

// NewPair returns the servers as the setup left them, in a world of the caller's.
func (p *Prepared) NewPair(w *engine.World) *cluster.Pair {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.base.Clone(w)
}

// maxLoadFile bounds what LOAD DATA reads.
const maxLoadFile = 256 << 20

// readFile serves LOAD DATA from below the scenario's folder, and nowhere else.
func (p *Prepared) readFile(name string) ([]byte, error) {
	if p.Scenario.Dir == "" {
		return nil, errors.New("LOAD DATA reads only below the scenario's folder, and this scenario is not a file")
	}
	root, err := os.OpenRoot(p.Scenario.Dir)
	if err != nil {
		return nil, fmt.Errorf("LOAD DATA: %w", err)
	}
	defer func() { _ = root.Close() }()
	info, err := root.Stat(name)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return nil, fmt.Errorf("LOAD DATA: there is no file %q in the scenario's folder", name)
	case err != nil:
		return nil, fmt.Errorf("LOAD DATA reads only below the scenario's folder, by a relative path, and cannot read %q: %w", name, errors.Unwrap(err))
	case !info.Mode().IsRegular() || info.Size() > maxLoadFile:
		return nil, fmt.Errorf("LOAD DATA: %q must be an ordinary file of at most %d MiB", name, maxLoadFile>>20)
	}
	return root.ReadFile(name)
}

// Statement returns the statement, of the setup or after it, that a positive
// origin stands for, or nil.
func (p *Prepared) Statement(origin trace.Origin) *scenario.Statement {
	setup := p.Scenario.Setup
	switch i := int(origin) - 1; {
	case i < 0 || i >= len(setup)+len(p.steps):
		return nil
	case i < len(setup):
		return setup[i]
	default:
		return p.steps[i-len(setup)].Statement
	}
}

// StepOf returns the index among the steps of an origin, or -1.
func (p *Prepared) StepOf(origin trace.Origin) int {
	return max(int(origin)-1-len(p.Scenario.Setup), -1)
}

func (p *Prepared) originOf(step int) trace.Origin {
	return trace.Origin(len(p.Scenario.Setup) + step + 1)
}

// errorAt gives an error the place of a statement.
func (p *Prepared) errorAt(st *scenario.Statement, err error) error {
	line, cause := st.Line, err.Error()
	if syntax, ok := errors.AsType[*sql.SyntaxError](err); ok {
		line += syntax.Line - 1
	}
	if _, setup := errors.AsType[*SetupFailure](err); !setup && sqlerr.As(err) != nil {
		cause = sqlerr.As(err).Message
	}
	return &scenario.Error{File: p.Scenario.Name, Line: line, Cause: cause, Err: err}
}

func (p *Prepared) errorOn(line int, format string, args ...any) error {
	return &scenario.Error{File: p.Scenario.Name, Line: line, Cause: fmt.Sprintf(format, args...)}
}

func (p *Prepared) parseOptions() sql.Options {
	return sql.Options{Dialect: &p.Profile.Dialect, Mode: p.Globals.SQLMode}
}

// lexicalModes are the bits of sql_mode that change how text is read.
const lexicalModes = value.ModeANSIQuotes | value.ModeNoBackslashEscapes | value.ModePipesAsConcat |
	value.ModeIgnoreSpace | value.ModeHighNotPrecedence | value.ModeRealAsFloat

// planSteps parses every step before anything runs.
func (p *Prepared) planSteps() error {
	modeChanged := false
	for _, st := range p.Scenario.Steps() {
		opts := p.parseOptions()
		if st.OnReplica() {
			opts.Dialect = &p.ReplicaProfile.Dialect
		}
		parsed, err := engine.Parse(st.SQL, opts)
		if err != nil && !modeChanged {
			return p.errorAt(st, err)
		}
		modeChanged = modeChanged || sets(parsed, "sql_mode")
		p.steps = append(p.steps, plannedStep{Statement: st, parsed: parsed, session: slices.Index(p.sessions, st.Session)})
	}
	p.planCrashes()
	return nil
}

// sets reports whether a statement assigns a system variable.
func sets(st *engine.Statement, name string) bool {
	if st == nil {
		return false
	}
	set, ok := st.AST.(*sql.Set)
	return ok && slices.ContainsFunc(set.Items, func(item sql.SetItem) bool { return !item.User && item.Name == name })
}
