package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/internal/english"
	"github.com/lockstep/lockstep/internal/play"
	"github.com/lockstep/lockstep/internal/report"
	"github.com/lockstep/lockstep/internal/scenario"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/wire"
	"github.com/lockstep/lockstep/internal/wire/host"
	"github.com/lockstep/lockstep/internal/wire/watch"
	"github.com/lockstep/lockstep/sim"
)

func newServeCommand() *cobra.Command {
	var (
		input   scenarioFlags
		config  wire.Config
		verbose bool
	)
	cmd := &cobra.Command{
		Use:   "serve [SETUP]",
		Short: "Put the primary and its replica behind the MySQL protocol",
		Long: `Serve lets real clients use the simulated pair: open two terminals and block
each other, point an application's tests at it, or stream its binlog. It prints
waits, deadlocks and divergence as they happen, until Ctrl-C.

SETUP is a dump or a scenario, - for standard input, or the name of a built-in
example. The user is root and the database is test. On loopback there need be
no password. Nothing is saved but a recording.`,
		Example: `  lockstep serve
  lockstep serve dump.sql --replica-listen 127.0.0.1:3308
  lockstep serve dump.sql --binlog-format statement --record session.sql`,
		Args: scenarioArgs(0, 1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if config.Addresses[trace.Primary] == "" {
				return usageError(cmd, errors.New("--listen needs an address, such as 127.0.0.1:3307"))
			}
			if config.Settings, err = serveSettings(input.options); err != nil {
				return err
			}
			if config.Setup, err = serveSetup(cmd, args, &input); err != nil {
				return err
			}
			config.Log = watch.New(cmd.OutOrStdout(), terminalOf(cmd.OutOrStdout()), verbose)
			defer config.Log.Close()
			return serve(cmd.Context(), config)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&config.Addresses[trace.Primary], "listen", "127.0.0.1:3307", "the primary's `address`; port 0 picks a free one")
	flags.StringVar(&config.Addresses[trace.Replica], "replica-listen", "", "the replica's `address`, if clients are to reach it")
	flags.StringVar(&config.Password, "password", "", "root's `password`; required beyond loopback")
	flags.StringVar(&config.Record, "record", "", "save what the clients do, as a scenario, in this `file`")
	flags.BoolVar(&config.Overwrite, "force", false, "replace that file if it exists")
	input.register(cmd)
	flags.BoolVarP(&verbose, "verbose", "v", false, "show every connection and statement")
	return cmd
}

func serve(ctx context.Context, config wire.Config) error {
	server, err := wire.Listen(config)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	signal.Ignore(syscall.SIGPIPE) // the clients need no reader of the log
	// A second Ctrl-C does not wait for a long statement.
	context.AfterFunc(ctx, stop)
	printWelcome(config.Log.Printer, server, config)
	err = server.Serve(ctx)
	if bug, ok := errors.AsType[*host.Bug](err); ok {
		panic(bug)
	}
	if err == nil && config.Record != "" {
		config.Log.Para(0, report.Faint.Textf("Recorded in %s, for lockstep run and lockstep explore.", config.Record))
	}
	return err
}

func serveSettings(options sim.Options) (play.Settings, error) {
	settings := play.Settings{
		Server: options.Server, BinlogFormat: strings.ToUpper(options.BinlogFormat),
		Isolation: play.SpellIsolation(options.Isolation),
	}
	if mode := options.AutoincLockMode; mode != nil {
		settings.AutoincLockMode = new(autoinc.Mode(*mode))
	}
	return settings, options.Validate()
}

// serveSetup reads the setup that the arguments name, if they name one.
func serveSetup(cmd *cobra.Command, args []string, input *scenarioFlags) (*scenario.Scenario, error) {
	if len(args) == 0 {
		return &scenario.Scenario{}, nil
	}
	return input.read(cmd, args[0])
}

func printWelcome(p *report.Printer, server *wire.Server, config wire.Config) {
	setup := server.Setup()
	p.Para(0, report.Faint.Text(report.SettingsLine(sim.Settings{
		Server: setup.Profile.Name, AutoincLockMode: int(setup.Globals.AutoincLockMode),
		BinlogFormat: setup.Globals.BinlogFormat.String(), Isolation: setup.Globals.Isolation.String(),
	})))
	if steps := host.Steps(config.Setup); steps > 0 {
		p.Para(0, report.Plain.Textf("Only the setup of %s has run; the rest, %s, is yours to type.", config.Setup.Name, english.Count(steps, "statement")))
	}
	p.Blank()
	for _, role := range []trace.Server{trace.Primary, trace.Replica} {
		if address := server.Addr(role); address != nil {
			p.Line(report.Strong.Text(role.String()), report.Plain.Textf(" listening on %s", address),
				report.Faint.Text("  "+clientCommand(address, config.Password != "")))
		}
	}
	p.Blank()
	p.Para(0, report.Faint.Text("Waits, deadlocks and divergence appear here. Ctrl-C stops."))
	p.Blank()
}

// clientCommand connects the mysql client to an address.
func clientCommand(address *net.TCPAddr, password bool) string {
	ip := address.IP
	if ip.IsUnspecified() {
		ip = net.IPv4(127, 0, 0, 1)
	}
	command := fmt.Sprintf("mysql -h %s -P %d -u root", ip, address.Port)
	if password {
		command += " -p"
	}
	return command
}
