package study

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/gofrs/flock"
)

// Merge combines results files into the file out, and keeps any results that out
// already has. Its bytes depend on the set of trials alone. If anything fails,
// out stays as it was.
func Merge(out string, paths ...string) (*Results, error) {
	r := new(Results)
	for _, path := range paths {
		if filepath.Clean(path) == filepath.Clean(out) && exists(out) {
			continue // it is read below, under its lock
		}
		if _, err := r.readFile(path); err != nil {
			return nil, err
		}
	}
	if isStream(out) {
		return r, r.stream(out)
	}
	lock, err := lockFile(out)
	if err != nil {
		return nil, err
	}
	defer lock.release()
	switch l, err := r.readFile(out); {
	case err != nil:
		return nil, fmt.Errorf("not replacing %w", err)
	case l.extra:
		return nil, inputErrorf("%s has a title or columns that would be lost: merge into a new file", out)
	}
	if err := r.settle(); err != nil {
		return nil, err
	}
	return r, r.replace(out)
}

// replace writes a new file beside path, and then gives it that name.
func (r *Results) replace(path string) error {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	old, err := os.Stat(path)
	if err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".ebit-merge-*")
	if err != nil {
		return err
	}
	if err = errors.Join(r.write(f), f.Chmod(old.Mode().Perm()), f.Sync(), f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name())
		return fmt.Errorf("%s is unchanged, since its new contents could not be written: %w", path, err)
	}
	return nil
}

func (r *Results) stream(path string) error {
	if err := r.settle(); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(r.write(f), f.Close())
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

// syncEvery bounds the rows that a power cut can take. A killed process loses none.
const syncEvery = 2 * time.Second

// A journal is a results file that is open for more rows.
type journal struct {
	path   string
	lock   *fileLock // nil for a stream
	layout layout
	file   *os.File
	size   int64 // up to the end of the last whole row
	line   []byte
}

// openJournal locks the file at path and reads it into r, but does not change it.
func openJournal(path string, r *Results) (*journal, error) {
	j := &journal{path: path}
	if isStream(path) {
		return j, nil
	}
	var err error
	if j.lock, err = lockFile(path); err != nil {
		return nil, err
	}
	if j.layout, err = r.readOwn(path); err != nil {
		j.lock.release()
		return nil, err
	}
	return j, nil
}

// readOwn reads a file that is to get more rows.
func (r *Results) readOwn(path string) (layout, error) {
	l, err := r.readFile(path)
	switch {
	case err != nil:
		return l, fmt.Errorf("not adding to %w", err)
	case !l.native:
		return l, inputErrorf("%s has been saved by another program, so new rows would not fit it: restore it with ebit merge %s --out NEW.csv, and go on with that",
			path, shellQuote(path))
	}
	return l, nil
}

// begin leaves the file with a header and whole rows.
func (j *journal) begin() (err error) {
	if j.lock == nil {
		if j.file, err = os.OpenFile(j.path, os.O_WRONLY, 0); err != nil {
			return err
		}
		return j.write([]byte(header))
	}
	if j.file, err = os.OpenFile(j.path, os.O_RDWR, 0); err != nil {
		return err
	}
	size, err := j.file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	tail := make([]byte, min(size, 2<<20)) // more than the longest line that can be read
	if _, err := j.file.ReadAt(tail, size-int64(len(tail))); err != nil {
		return err
	}
	unfinished := int64(len(tail) - 1 - bytes.LastIndexAny(tail, "\r\n"))
	if j.size = size; j.layout.torn {
		j.size -= unfinished
		if err := j.rewind(); err != nil {
			return err
		}
	}
	switch {
	case j.size == 0:
		return j.write([]byte(header))
	case unfinished > 0 && !j.layout.torn:
		return j.write([]byte("\n"))
	}
	return nil
}

func (j *journal) rewind() error {
	_, err := j.file.Seek(j.size, io.SeekStart)
	return errors.Join(err, j.file.Truncate(j.size))
}

func (j *journal) append(r row) error {
	j.line = r.appendLine(j.line[:0])
	return j.write(j.line)
}

func (j *journal) write(line []byte) error {
	if _, err := j.file.Write(line); err != nil {
		_ = j.rewind() // if this fails too, the next sweep cuts the half row off
		return cannotSave(err)
	}
	j.size += int64(len(line))
	return nil
}

func cannotSave(err error) error {
	return fmt.Errorf("%w. The rows written so far are safe: make room, and run the same command to resume", err)
}

// sync may run beside append.
func (j *journal) sync() error {
	if j.lock == nil {
		return nil
	}
	if err := j.file.Sync(); err != nil {
		return cannotSave(err)
	}
	return nil
}

func (j *journal) close() (err error) {
	if j.file != nil {
		err = errors.Join(j.sync(), j.file.Close())
	}
	if j.lock != nil {
		j.lock.release()
	}
	return err
}
