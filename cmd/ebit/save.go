package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// saveFile writes a file. If that fails, as on a full disk, an older file at
// the path stays as it was.
func saveFile(path string, contents []byte) error {
	old, err := os.Stat(path)
	if err != nil || !old.Mode().IsRegular() {
		return os.WriteFile(path, contents, 0o666)
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".ebit-*")
	if err == nil {
		defer func() { _ = os.Remove(f.Name()) }() // it is gone if the rename worked
		_, err = f.Write(contents)
		if err = errors.Join(err, f.Chmod(old.Mode().Perm()), f.Close()); err == nil {
			err = os.Rename(f.Name(), path)
		}
	}
	if err != nil {
		return fmt.Errorf("%s is unchanged: %w", path, err)
	}
	return nil
}
