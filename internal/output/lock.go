package output

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
)

// ErrBusy says that the file's lock is taken.
var ErrBusy = errors.New("the file is locked")

// Locked is an ordinary file that no one else can lock until it is closed. All reading
// and writing go through its one descriptor, since SMB refuses any other under a lock.
type Locked struct {
	*os.File
	// Unguarded is why the file has no lock after all, as on a file system without them, or nil.
	Unguarded error

	place   *File
	created bool
}

// Lock opens the file to be read and written, and creates it if need be.
func (f *File) Lock() (*Locked, error) { return f.lock(tryLock) }

func (f *File) lock(try func(*os.File) error) (*Locked, error) {
	const maxTries = 10
	for range maxTries {
		_, notThere := os.Stat(f.target)
		file, err := openOrCreate(f.target, os.O_RDWR)
		if err != nil {
			return nil, Failure(f.path, err)
		}
		l := &Locked{File: file, Unguarded: try(file), place: f, created: errors.Is(notThere, fs.ErrNotExist)}
		busy := errors.Is(l.Unguarded, ErrBusy)
		// The last holder may have replaced the file between the opening and the locking.
		if !busy && !l.Displaced() {
			return l, nil
		}
		_ = file.Close()
		if busy {
			break
		}
	}
	return nil, ErrBusy
}

// Displaced reports whether the path no longer leads to this file, because it was removed or replaced.
func (l *Locked) Displaced() bool {
	own, errOwn := l.Stat()
	named, errNamed := os.Stat(l.place.target)
	return errors.Is(errNamed, fs.ErrNotExist) || errOwn == nil && errNamed == nil && !os.SameFile(own, named)
}

// Content returns a reader of the file from its start.
func (l *Locked) Content() io.Reader { return io.NewSectionReader(l.File, 0, math.MaxInt64) }

// Replace is [File.Write] under the lock. Only Close may follow it.
func (l *Locked) Replace(fill func(io.Writer) error) error { return l.place.replace(l.File, fill) }

// BackUp copies the file to PATH.~N~, as "cp --backup=numbered" names it, and returns that name.
func (l *Locked) BackUp() (string, error) {
	info, err := l.Stat()
	if err != nil {
		return "", err
	}
	for n := 1; ; n++ {
		path := fmt.Sprintf("%s.~%d~", l.place.path, n)
		backup, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, info.Mode().Perm()|0o600)
		if errors.Is(err, fs.ErrExist) {
			continue
		} else if err != nil {
			return "", Failure(path, err)
		}
		_, err = io.Copy(backup, l.Content())
		if err = cmp.Or(err, backup.Sync(), backup.Close()); err != nil {
			_ = os.Remove(path) // the original is still whole
			return "", err
		}
		return path, nil
	}
}

// Close gives up the lock. It removes a file that was created only to be locked.
func (l *Locked) Close() error {
	info, err := l.Stat()
	unused := l.created && err == nil && info.Size() == 0 && !l.Displaced()
	if unused && os.Remove(l.place.target) != nil { // Windows removes only what no one has open
		return cmp.Or(l.File.Close(), os.Remove(l.place.target))
	}
	return l.File.Close()
}
