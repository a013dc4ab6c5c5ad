package filelock

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// ownerFile is locked by the process that uses the folder in which it lies.
const ownerFile = ".itinera-owner"

// TempDir makes a new folder in parent, as [os.MkdirTemp] does, and returns a
// function that removes it. It first removes the folders of the same prefix that
// it made for processes that were killed. The folder holds one hidden file.
func TempDir(parent, prefix string) (dir string, remove func(), err error) {
	if dir, err = os.MkdirTemp(parent, prefix); err != nil {
		return "", nil, err
	}
	removeAbandoned(filepath.Dir(dir), prefix)
	// The file gets its name only once it is locked, or the folder would look abandoned.
	owner, err := os.CreateTemp(dir, "")
	if err != nil {
		return "", nil, errors.Join(err, os.RemoveAll(dir))
	}
	name := filepath.Join(dir, ownerFile)
	if tryLock(owner) == nil {
		err = os.Rename(owner.Name(), name)
	} else { // the file system has no locks, so nobody can tell when the folder is abandoned
		err = os.Remove(owner.Name())
	}
	remove = func() {
		_ = owner.Close()
		_ = os.RemoveAll(dir)
	}
	if err != nil {
		remove()
		return "", nil, err
	}
	return dir, remove, nil
}

// removeAbandoned does what it can; a folder that stays does no harm.
func removeAbandoned(parent, prefix string) {
	entries, _ := os.ReadDir(parent)
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), prefix) {
			continue
		}
		dir := filepath.Join(parent, entry.Name())
		owner, err := os.OpenFile(filepath.Join(dir, ownerFile), os.O_RDWR, 0)
		if err != nil {
			continue
		}
		abandoned := tryLock(owner) == nil
		_ = owner.Close()
		if abandoned {
			_ = os.RemoveAll(dir)
		}
	}
}

func tryLock(file *os.File) error {
	return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
}
