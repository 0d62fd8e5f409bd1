// Bench measures Lockstep beside a warm pair of real servers, in one run, and
// prints the tables of docs/performance.md:
//
//	go run ./internal/bench [PART...]
//
// The parts are schedules, cold-start, million-rows and growth; the default is all.
// It needs mariadbd or mysqld on PATH, and a machine that is otherwise idle.
package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/lockstep/lockstep/internal/english"
	"github.com/lockstep/lockstep/internal/verify/live"
	"github.com/lockstep/lockstep/internal/verify/mysqld"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// bench holds what the measurements share.
type bench struct {
	// dir holds the built command and the scenario files.
	dir     string
	program *mysqld.Program
	lab     *live.Lab
}

// part is one measurement that can be asked for.
type part struct {
	name    string
	measure func(*bench, context.Context) error
}

var parts = []part{
	{"schedules", (*bench).searching}, {"cold-start", (*bench).coldStart}, {"million-rows", (*bench).millionRows}, {"growth", (*bench).growth},
}

func run(ctx context.Context, wanted []string) (err error) {
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	for _, name := range wanted {
		if !slices.Contains(names, name) {
			return fmt.Errorf("no part is called %q; there are %s", name, english.List(names, "and"))
		}
	}
	b := &bench{}
	if b.program, err = mysqld.Find(ctx, ""); err != nil {
		return err
	}
	if b.dir, err = os.MkdirTemp("", "lockstep-bench-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.dir) }()
	if err := b.install(ctx); err != nil {
		return err
	}
	farm, err := mysqld.NewFarm(ctx, b.program)
	if err != nil {
		return err
	}
	defer func() { _ = farm.Close() }()
	b.lab = live.NewLab(farm)

	fmt.Printf("%s, %d cores, beside %s\n", runtime.Version(), runtime.GOMAXPROCS(0), b.program.Version)
	if !slices.Equal(wanted, []string{"growth"}) {
		fmt.Println("\n| Work | Real pair | Lockstep | Ratio |\n| --- | --- | --- | --- |")
	}
	for _, p := range parts {
		if err == nil && (len(wanted) == 0 || slices.Contains(wanted, p.name)) {
			err = p.measure(b, ctx)
		}
	}
	return err
}

// searching measures single schedules, and then whole searches against them.
func (b *bench) searching(ctx context.Context) error {
	perSchedule, err := b.schedules(ctx)
	if err != nil {
		return err
	}
	return b.exhaustive(ctx, perSchedule)
}

func (b *bench) install(ctx context.Context) error {
	build := exec.CommandContext(ctx, "go", "build", "-o", b.dir, "github.com/lockstep/lockstep/cmd/lockstep")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building lockstep: %w\n%s", err, out)
	}
	for _, name := range []string{twoInserts, threeWriters, millionRows} {
		text, err := source(name)
		if err == nil {
			err = os.WriteFile(filepath.Join(b.dir, name+".sql"), text, 0o600)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
