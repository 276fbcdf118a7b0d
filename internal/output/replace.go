package output

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// createTemporary differs from os.CreateTemp in leaving the permissions to the umask.
func (f *File) createTemporary() (*os.File, error) {
	name := filepath.Join(filepath.Dir(f.target), ".lureopt-"+rand.Text()+".tmp")
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// replace writes a temporary file beside the target, and renames it over that.
//
// A file may be writable and still not replaceable: another user's in a sticky
// folder, one that is mounted into a container, one that is open on Windows, or any
// in a folder that takes no new file. No early check finds them all, so the whole
// content is then copied into the file, through held if the file is open already.
func (f *File) replace(held *os.File, fill func(io.Writer) error) error {
	old, notThere := os.Stat(f.target)
	temporary, err := f.createTemporary()
	if err != nil && notThere == nil {
		var whole bytes.Buffer
		if err := fill(&whole); err != nil {
			return err
		}
		return Failure(f.path, f.overwrite(held, bytes.NewReader(whole.Bytes()), int64(whole.Len())))
	} else if err != nil {
		return Failure(f.path, err)
	}
	if notThere == nil {
		_ = temporary.Chmod(old.Mode().Perm()) // some file systems have no permissions
		keepOwner(temporary, old)
	}
	err = Stream(f.path, temporary, fill)
	if err = cmp.Or(err, Failure(f.path, temporary.Sync()), Failure(f.path, temporary.Close())); err == nil {
		if os.Rename(temporary.Name(), f.target) == nil {
			return nil
		}
		if err := f.overwriteFrom(held, temporary.Name()); err != nil {
			return Failure(f.path, fmt.Errorf("%w; the result is kept in %s", cause(err), temporary.Name()))
		}
	}
	_ = os.Remove(temporary.Name()) // the outcome is settled either way
	return err
}

func (f *File) overwriteFrom(held *os.File, path string) error {
	_ = os.Chmod(path, 0o600) // it has the target's permissions, which need not let its owner read
	source, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }()
	info, err := source.Stat()
	if err != nil {
		return err
	}
	return f.overwrite(held, source, info.Size())
}

// overwrite copies size bytes into the target. It writes what lies past the old end
// first, so that a full disk is met while the old content is still whole.
func (f *File) overwrite(file *os.File, content io.ReaderAt, size int64) (err error) {
	if file == nil {
		if file, err = openOrCreate(f.target, os.O_WRONLY); err != nil {
			return err
		}
		defer func() { err = cmp.Or(err, file.Close()) }()
	}
	old, err := file.Stat()
	if err != nil {
		return err
	}
	copyPart := func(from, to int64) error {
		_, err := io.Copy(io.NewOffsetWriter(file, from), io.NewSectionReader(content, from, to-from))
		return err
	}
	shared := min(old.Size(), size)
	if err := copyPart(shared, size); err != nil {
		return cmp.Or(err, file.Truncate(old.Size()))
	}
	if err := copyPart(0, shared); err != nil {
		return err
	}
	return cmp.Or(file.Truncate(size), file.Sync())
}

// openOrCreate asks to create a file only if there is none: in a sticky folder, Linux
// may refuse that for another user's file, however writable.
func openOrCreate(path string, access int) (*os.File, error) {
	file, err := os.OpenFile(path, access, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return os.OpenFile(path, access|os.O_CREATE, 0o666)
	}
	return file, err
}
