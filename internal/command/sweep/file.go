package sweep

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/output"
)

// tableFile is the file of a table, locked against other sweeps and merges until it is closed.
type tableFile struct {
	*output.Locked
	path string
	warn func(string)
}

func openTable(table *cli.Output, warn func(string)) (tableFile, error) {
	locked, err := table.Lock()
	if errors.Is(err, output.ErrBusy) {
		return tableFile{}, cli.Usagef("another sweep is writing %s: wait for it, or give each shard its own file", table.Path())
	} else if err != nil {
		return tableFile{}, err
	}
	return newTableFile(locked, table.Path(), warn), nil
}

func newTableFile(locked *output.Locked, path string, warn func(string)) tableFile {
	if locked.Unguarded != nil {
		warn(fmt.Sprintf("%s cannot be locked here (%v): make sure that no other sweep writes it meanwhile", path, locked.Unguarded))
	}
	return tableFile{locked, path, warn}
}

// replace gives the file what fill writes, once that is whole. Rows that this would change are backed up.
func (f tableFile) replace(fill func(io.Writer) error) error {
	return f.Replace(func(w io.Writer) error {
		old, fresh := sha256.New(), sha256.New()
		if err := fill(io.MultiWriter(w, fresh)); err != nil {
			return err
		}
		if _, err := io.Copy(old, f.Content()); err == nil && bytes.Equal(old.Sum(nil), fresh.Sum(nil)) {
			return nil
		}
		return f.backUp()
	})
}

// backUp copies a file that holds the rows of a sweep, before it is overwritten.
func (f tableFile) backUp() error {
	head, err := io.ReadAll(io.LimitReader(f.Content(), 1<<16))
	if err != nil {
		return fmt.Errorf("%s is left as it is, since it cannot be read: %w", f.path, err)
	}
	// Without the zeros, a table saved as UTF-16 is known too.
	if !bytes.Contains(bytes.ToLower(bytes.ReplaceAll(head, []byte{0}, nil)), []byte("verdict")) {
		return nil
	}
	backup, err := f.BackUp()
	if err != nil {
		return fmt.Errorf("%s is left as it is, since its rows cannot be backed up: %w", f.path, err)
	}
	f.warn(fmt.Sprintf("%s held the rows of a sweep; they are kept in %s", f.path, backup))
	return nil
}

// rescue saves the rows of a file that lost its name while they were written. A lock
// does not keep rm or an editor away.
func (f tableFile) rescue() error {
	backup, err := f.BackUp()
	if err != nil {
		return fmt.Errorf("%s was removed or replaced during the sweep, and its rows cannot be kept: %w", f.path, err)
	}
	return fmt.Errorf("%s was removed or replaced during the sweep; its rows are kept in %s", f.path, backup)
}

// lineWriter appends to a file, and knows where its last whole line ends.
type lineWriter struct {
	file        io.WriteSeeker
	size, whole int64
}

func (w *lineWriter) Write(p []byte) (int, error) {
	if _, err := w.file.Seek(w.size, io.SeekStart); err != nil {
		return 0, err
	}
	n, err := w.file.Write(p)
	if i := bytes.LastIndexByte(p[:n], '\n'); i >= 0 {
		w.whole = w.size + int64(i) + 1
	}
	w.size += int64(n)
	return n, err
}
