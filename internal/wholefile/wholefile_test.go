//go:build unix

package wholefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestReplacingKeepsLinksAndPermissions(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := errors.Join(Write(file, []byte("old")), os.Chmod(file, 0o600), os.Symlink("file", link)); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{file, link} {
		if err := Write(path, []byte(path)); err != nil {
			t.Fatal(err)
		}
		got, err := os.ReadFile(file)
		if info, _ := os.Stat(file); err != nil || string(got) != path || info.Mode().Perm() != 0o600 {
			t.Errorf("after writing to %s the file has %q and mode %v: %v", path, got, info.Mode(), err)
		}
	}
	if _, err := os.Readlink(link); err != nil {
		t.Errorf("the link is gone: %v", err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 2 {
		t.Errorf("the folder has %v", entries)
	}
}

func TestAnErrorIsOnlyItsCause(t *testing.T) {
	err := Write(filepath.Join(t.TempDir(), "missing", "file"), nil)
	if _, named := errors.AsType[*fs.PathError](err); named || !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}
