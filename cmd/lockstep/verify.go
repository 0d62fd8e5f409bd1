package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/lockstep/lockstep/internal/report"
	"github.com/lockstep/lockstep/internal/scenario"
	"github.com/lockstep/lockstep/internal/verify"
	"github.com/lockstep/lockstep/internal/verify/mysqld"
)

// maxVerifyJobs bounds the servers that run at once: up to six for each job.
const maxVerifyJobs = 16

type verifyCommand struct {
	input                scenarioFlags
	mysqld, saveDir      string
	record, asJSON       bool
	random, shrink, jobs int
	seed                 uint64
}

func newVerifyCommand() *cobra.Command {
	var c verifyCommand
	cmd := &cobra.Command{
		Use:   "verify {PATH... | --random N}",
		Short: "Check predictions against a real server",
		Long: `Verify plays each scenario in the simulator and on a real primary and replica,
and reports where they differ: waits, errors, rows, ids, logged format, verdict.

It starts its own throwaway servers from the mariadbd or mysqld on PATH, removes
them when it ends, and never connects to any other.

A PATH is a scenario, a folder to search for .sql files, - for standard input,
or the name of a built-in example. The exit status is 1 if a prediction fails.`,
		Example: `  lockstep verify gap-lock scenarios/
  lockstep verify --record my.sql
  lockstep verify --random 200 --seed 7 --save found/`,
		Args: c.checkArgs,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&c.mysqld, "mysqld", "", "the server `program` to start, if not the one on PATH")
	flags.BoolVar(&c.record, "record", false, "write what the real server did into each file as @expect lines")
	flags.IntVar(&c.random, "random", 0, "verify `N` generated scenarios")
	flags.Uint64Var(&c.seed, "seed", 1, "the `number` that --random starts from")
	flags.StringVar(&c.saveDir, "save", "", "write generated scenarios that disagree into this `folder`")
	flags.IntVar(&c.shrink, "shrink", 20, "shrink at most `N` of the disagreements")
	flags.IntVar(&c.jobs, "jobs", min(runtime.GOMAXPROCS(0), 4), "play `N` scenarios at once")
	c.input.register(cmd)
	addJSONFlag(cmd, &c.asJSON)
	return cmd
}

func (c *verifyCommand) options() verify.Options {
	opts := verify.Options{Record: c.record}
	override := func(name, value string) {
		if value != "" {
			opts.Overrides = append(opts.Overrides, scenario.Setting{Name: name, Value: value})
		}
	}
	flags := c.input.options
	if flags.AutoincLockMode != nil {
		override("innodb_autoinc_lock_mode", fmt.Sprint(*flags.AutoincLockMode))
	}
	override("binlog_format", flags.BinlogFormat)
	override("transaction_isolation", strings.NewReplacer(" ", "-", "_", "-").Replace(flags.Isolation))
	return opts
}

func (c *verifyCommand) checkArgs(cmd *cobra.Command, args []string) error {
	changed, overrides := cmd.Flags().Changed, len(c.options().Overrides) > 0
	var mistake string
	switch random := changed("random"); {
	case c.jobs < 1 || c.jobs > maxVerifyJobs:
		mistake = fmt.Sprintf("--jobs is from 1 to %d", maxVerifyJobs)
	case c.record && overrides:
		mistake = "--record writes what holds for the file as it is; put the settings in it as SET GLOBAL"
	case !random && (changed("seed") || changed("save") || changed("shrink")):
		mistake = "--seed, --save and --shrink go with --random"
	case !random:
		return scenarioArgs(1, math.MaxInt)(cmd, args)
	case c.random < 1:
		mistake = "--random needs a number of scenarios, from 1"
	case c.shrink < 0:
		mistake = "--shrink needs a number of disagreements, from 0"
	case len(args) > 0 || c.record || overrides:
		mistake = "--random makes its own scenarios and settings, so it takes no file, no setting and no --record"
	default:
		return nil
	}
	return usageError(cmd, errors.New(mistake))
}

func (c *verifyCommand) run(cmd *cobra.Command, args []string) (err error) {
	inputs, err := c.loadAll(cmd, args)
	if err != nil {
		return err
	}
	if c.saveDir != "" {
		if err := os.MkdirAll(c.saveDir, 0o777); err != nil {
			return fmt.Errorf("--save: %w", err)
		}
	}
	// A closed output would end the process before it has cleaned up. Nor can the
	// signal mean "stop", since a server that closes a connection raises it too.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	farm, err := c.startFarm(ctx)
	if ctx.Err() != nil && err != nil {
		return errInterrupted
	} else if err != nil {
		return err
	}
	defer func() {
		if closing := farm.Close(); closing != nil {
			err = fmt.Errorf("removing the servers' files: %w", closing)
		}
	}()
	return c.verifyAll(ctx, cmd, verify.New(farm), inputs)
}

var errInterrupted = errors.New("interrupted")

func (c *verifyCommand) startFarm(ctx context.Context) (*mysqld.Farm, error) {
	program, err := mysqld.Find(ctx, c.mysqld)
	if err != nil {
		return nil, err
	}
	if asked, found := c.input.options.Server, verify.ServerOf(program).Profile; asked != "" && !strings.EqualFold(asked, found) {
		return nil, fmt.Errorf("--server is %s, but %s is %s; name another program with --mysqld", asked, program.Path, found)
	}
	return mysqld.NewFarm(ctx, program)
}

// loadAll reads every scenario before any server starts, so that bad input is
// reported at once.
func (c *verifyCommand) loadAll(cmd *cobra.Command, args []string) ([]*scenario.Scenario, error) {
	paths, err := expandFolders(args)
	if err != nil {
		return nil, err
	}
	inputs := make([]*scenario.Scenario, len(paths))
	for i, path := range paths {
		if inputs[i], err = c.load(cmd, path); err != nil {
			return nil, err
		}
	}
	return inputs, nil
}

func (c *verifyCommand) load(cmd *cobra.Command, arg string) (*scenario.Scenario, error) {
	if name, text, _ := openArgument(cmd, arg); c.record && text != nil {
		return nil, fmt.Errorf("--record needs a file to write into, and %s is not one", name)
	}
	return c.input.read(cmd, arg)
}

func (c *verifyCommand) verifyAll(ctx context.Context, cmd *cobra.Command, v *verify.Verifier, inputs []*scenario.Scenario) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	r := v.NewReport()
	count, work := len(inputs), func(i int) verify.Finding { return v.File(ctx, inputs[i], c.options()) }
	if c.random > 0 {
		var shrunk atomic.Int64
		mayShrink := func() bool { return shrunk.Add(1) <= int64(c.shrink) }
		r.Seed = &c.seed
		count, work = c.random, func(i int) verify.Finding { return v.Random(ctx, c.seed, i+1, mayShrink) }
	}

	p := newPrinter(cmd)
	if c.asJSON {
		p = report.NewPrinter(io.Discard, report.Terminal{})
	}
	r.Server.Print(p)
	progress := newProgressLine(cmd.ErrOrStderr())
	progress.on = progress.on && c.random > 0
	var faults []error
	r.Interrupted = !verify.Each(ctx, count, c.jobs, work, func(f verify.Finding) {
		if err := c.save(&f); err != nil {
			faults = append(faults, err)
		}
		if f.Status == verify.Failed {
			faults = append(faults, errors.New(f.Error))
		}
		r.Add(f)
		progress.show("")
		if c.random == 0 || f.Status != verify.Agreed {
			f.Print(p)
		}
		if p.Err() != nil {
			stop()
		}
		progress.show(fmt.Sprintf("%d of %d, %d disagreed", len(r.Scenarios), count, r.Totals.Disagreed))
	})
	progress.show("")
	r.PrintTotals(p)
	if c.asJSON {
		faults = append(faults, writeJSON(cmd, r))
	}
	if r.Interrupted {
		faults = append(faults, errInterrupted)
	}
	if err := errors.Join(append(faults, p.Err())...); err != nil || r.Totals.Disagreed == 0 {
		return err
	}
	return errFinding
}

// save writes a generated scenario that disagreed into the --save folder.
func (c *verifyCommand) save(f *verify.Finding) error {
	if c.saveDir == "" || f.Status != verify.Disagreed {
		return nil
	}
	path := filepath.Join(c.saveDir, f.Name)
	if err := writeFile(path, []byte(f.Text)); err != nil {
		return err
	}
	f.SavedAs = path
	return nil
}
