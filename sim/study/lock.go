package study

import (
	"fmt"
	"os"
	"runtime"

	"github.com/gofrs/flock"
)

// A fileLock keeps other writers from a file. The system lifts it when the
// process dies.
type fileLock struct {
	lock    *flock.Flock
	path    string
	created bool
}

// lockFile locks the file at path, which it creates if need be.
func lockFile(path string) (*fileLock, error) {
	l := &fileLock{path: path, created: !exists(path)}
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, inputError{err}
	}
	if err := f.Close(); err != nil {
		return nil, err
	}
	if runtime.GOOS == "windows" {
		path += ".lock" // there a lock also bars readers
	}
	l.lock = flock.New(path, flock.SetFlag(os.O_RDWR|os.O_CREATE), flock.SetPermissions(0o666))
	locked, err := l.lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", path, err)
	}
	if locked {
		// A merge may have put a new file in the place of the one just locked.
		held, err1 := l.lock.Stat()
		named, err2 := os.Stat(path)
		locked = err1 == nil && err2 == nil && os.SameFile(held, named)
	}
	if !locked {
		_ = l.lock.Close()
		return nil, fmt.Errorf("%s is locked, since another process is writing it: wait for that one, or write to another file and merge the two", l.path)
	}
	return l, nil
}

// release also takes away a file that lockFile made, if it is still empty.
func (l *fileLock) release() {
	if info, err := os.Lstat(l.path); l.created && err == nil && info.Size() == 0 {
		_ = os.Remove(l.path)
	}
	_ = l.lock.Close()
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// isStream reports whether path is a pipe or a device, which can only be written.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}
