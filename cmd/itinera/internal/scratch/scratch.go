// Package scratch makes temporary folders that do not pile up: those of a
// process that was killed are removed when the next is made.
package scratch

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"example.org/itinera/cmd/itinera/internal/filelock"
)

// lockFile marks a folder as one of ours, and is locked while it is in use.
const lockFile = ".itinera-scratch"

// New makes a folder in parent whose name starts with prefix. It first removes
// the folders there that New made and that no living process holds.
func New(parent, prefix string) (dir string, remove func(), err error) {
	removeAbandoned(parent, prefix)
	if dir, err = os.MkdirTemp(parent, prefix); err != nil {
		return "", nil, err
	}
	// The file gets its name only once it is locked, or another run could take it for abandoned.
	lock := filepath.Join(dir, lockFile)
	release, err := tryLock(lock + ".new")
	if err != nil {
		return "", nil, errors.Join(err, os.RemoveAll(dir))
	}
	remove = func() {
		emptyButForLock(dir)
		release()
		_ = os.RemoveAll(dir) // NFS keeps a folder while a file in it is open
	}
	if err := os.Rename(lock+".new", lock); err != nil {
		remove()
		return "", nil, err
	}
	return dir, remove, nil
}

// removeAbandoned ignores errors, since what it cannot remove is no obstacle.
func removeAbandoned(parent, prefix string) {
	entries, _ := os.ReadDir(parent)
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), prefix) {
			continue
		}
		dir := filepath.Join(parent, entry.Name())
		if _, err := os.Lstat(filepath.Join(dir, lockFile)); err != nil {
			continue
		}
		if release, err := tryLock(filepath.Join(dir, lockFile)); err == nil {
			emptyButForLock(dir)
			release()
			_ = os.RemoveAll(dir)
		}
	}
}

// emptyButForLock empties dir but for its lock, so that a removal that is cut
// short leaves a folder that is still known to be ours.
func emptyButForLock(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if entry.Name() != lockFile {
			_ = os.RemoveAll(filepath.Join(dir, entry.Name()))
		}
	}
}

func tryLock(name string) (release func(), err error) {
	ctx, giveUp := context.WithCancel(context.Background())
	defer giveUp()
	return filelock.Acquire(ctx, name, giveUp)
}
