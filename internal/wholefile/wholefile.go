// Package wholefile writes a user's file so that a failure leaves the old one whole.
package wholefile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

var streamFolders = []string{"/dev", "/dev/fd", "/proc/self/fd"}

// Write creates a file, or replaces it in one step. It keeps the file's
// permissions, and writes through a symbolic link. What is not a regular file, or
// names an open one as /dev/stdout does, is simply written to.
//
// An error is only the cause: the caller names the file.
func Write(path string, data []byte) error {
	err := write(path, data)
	if cause := errors.Unwrap(err); cause != nil {
		return cause
	}
	return err
}

func write(path string, data []byte) error {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return swap(path, data, nil)
	}
	old, err := os.Stat(path)
	if err != nil || !old.Mode().IsRegular() || slices.Contains(streamFolders, filepath.Dir(path)) {
		return os.WriteFile(path, data, 0o666)
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return err
	}
	return swap(path, data, old)
}

// swap renames a draft over the old file, if there is one.
func swap(path string, data []byte, old fs.FileInfo) error {
	draft, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".lockstep-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if old != nil {
		err = draft.Chmod(old.Mode().Perm())
	}
	if err == nil {
		_, err = draft.Write(data)
	}
	if err == nil && old != nil {
		err = draft.Sync()
	}
	if closeErr := draft.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		_ = os.Remove(draft.Name()) // the first error is the one to tell
	}
	return err
}
