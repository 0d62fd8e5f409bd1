package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/lockstep/lockstep/internal/wholefile"
	"github.com/lockstep/lockstep/sim"
)

// binlogFolder is where --binlog-dir writes, if anywhere.
type binlogFolder struct {
	dir       string
	overwrite bool
}

var binlogName = regexp.MustCompile(`^binlog\.[0-9]{6,}$`)

// existing lists the binlogs that are in the folder.
func (b binlogFolder) existing() ([]string, error) {
	entries, err := os.ReadDir(b.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("--binlog-dir: %w", err)
	}
	var names []string
	for _, entry := range entries {
		if binlogName.MatchString(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	return names, nil
}

// check refuses a folder that has any binlog, since a reader would take a file
// left from another run for a part of this one.
func (b binlogFolder) check() error {
	if b.dir == "" {
		return nil
	}
	names, err := b.existing()
	if len(names) > 0 && !b.overwrite {
		return fmt.Errorf("%s exists; choose another folder, or add --force to replace its binlogs", filepath.Join(b.dir, names[0]))
	}
	return err
}

// write leaves the folder with these binlogs and no others.
func (b binlogFolder) write(files []sim.BinlogFile) error {
	if b.dir == "" {
		return nil
	}
	if err := b.check(); err != nil { // again, for the run may have been long
		return err
	}
	old, err := b.existing()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(b.dir, 0o777); err != nil {
		return fmt.Errorf("--binlog-dir: %w", err)
	}
	for _, file := range files {
		if err := writeFile(filepath.Join(b.dir, file.Name), file.Data); err != nil {
			return err
		}
		old = slices.DeleteFunc(old, func(name string) bool { return name == file.Name })
	}
	for _, name := range old {
		if err := os.Remove(filepath.Join(b.dir, name)); err != nil {
			return err
		}
	}
	return nil
}

func writeFile(path string, data []byte) error {
	if err := wholefile.Write(path, data); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}
