package output

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
)

func text(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

func write(path, content string) error {
	file, err := Prepare(path)
	if err != nil {
		return err
	}
	return file.Write(text(content))
}

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func prepared(t *testing.T, path string) *File {
	t.Helper()
	file, err := Prepare(path)
	check(t, err)
	return file
}

// wantOnly requires that the file has the content, and that its folder has so many entries.
func wantOnly(t *testing.T, path, want string, entries int) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %.80q (%v), want %.80q", path, got, err, want)
	}
	if all, _ := os.ReadDir(filepath.Dir(path)); len(all) != entries {
		t.Errorf("the folder holds %v, want %d entries", all, entries)
	}
}

func TestWholeOrUntouched(t *testing.T) {
	path, own := testenv.File(t, "out", "old"), errors.New("failed halfway")
	for _, target := range []string{path, path + ".new"} {
		err := prepared(t, target).Write(func(w io.Writer) error { return errors.Join(text(strings.Repeat("x", 1<<17))(w), own) })
		if !errors.Is(err, own) {
			t.Errorf("the error is %v", err)
		}
	}
	wantOnly(t, path, "old", 1)
	check(t, write(path, "new"))
	wantOnly(t, path, "new", 1)

	missing := filepath.Join(path+".folder", "out")
	var typed *fs.PathError
	if err := write(missing, ""); !errors.Is(err, fs.ErrNotExist) || !errors.As(err, &typed) || typed.Path != missing {
		t.Errorf("in a missing folder: %v", err)
	}
}

func TestResultIsKeptIfItCannotBePutInPlace(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	file := prepared(t, path)
	check(t, os.Mkdir(path, 0o755)) // after the early check
	err := file.Write(text("result"))
	if err == nil {
		t.Fatal("a folder was overwritten")
	}
	_, kept, _ := strings.Cut(err.Error(), "the result is kept in ")
	wantOnly(t, kept, "result", 2)
}

type shortReader struct{ io.ReaderAt }

func (r shortReader) ReadAt(p []byte, offset int64) (int, error) {
	n, _ := r.ReaderAt.ReadAt(p[:len(p)-1], offset)
	return n, errors.New("no space left")
}

func TestFailedOverwriteLeavesTheOldContent(t *testing.T) {
	path := testenv.File(t, "out", "old")
	if err := prepared(t, path).overwrite(nil, shortReader{strings.NewReader("much longer")}, 11); err == nil {
		t.Error("the failure is not reported")
	}
	wantOnly(t, path, "old", 1)
}

func TestLockIsHeldUntilTheFileIsReplaced(t *testing.T) {
	path := testenv.File(t, "table", "old")
	file := prepared(t, path)
	first, err := file.Lock()
	check(t, err, first.Unguarded)
	check(t, first.Replace(func(w io.Writer) error {
		if _, err := file.Lock(); !errors.Is(err, ErrBusy) {
			t.Errorf("a second lock gives %v", err)
		}
		return text("new")(w)
	}), first.Close())
	wantOnly(t, path, "new", 1)
}

func TestLockIsOnTheFileThatHasTheName(t *testing.T) {
	path, replaced := testenv.File(t, "table", "old"), false
	locked, err := prepared(t, path).lock(func(file *os.File) error {
		if !replaced { // the last holder finishes just now
			replaced = true
			check(t, write(path, "new"))
		}
		return tryLock(file)
	})
	check(t, err)
	if content, _ := io.ReadAll(locked.Content()); string(content) != "new" {
		t.Errorf("the locked file holds %q", content)
	}
	check(t, locked.Close())
}

func TestNoLocksIsNoFailure(t *testing.T) {
	path := filepath.Join(t.TempDir(), "table")
	locked, err := prepared(t, path).lock(func(*os.File) error { return errors.ErrUnsupported })
	check(t, err, locked.Close())
	if _, err := os.Stat(path); !errors.Is(locked.Unguarded, errors.ErrUnsupported) || err == nil {
		t.Errorf("the reason is %v, or an empty file is left", locked.Unguarded)
	}
}

func TestBackUpsAreNumbered(t *testing.T) {
	path := testenv.File(t, "table", "rows")
	check(t, os.WriteFile(path+".~1~", []byte("earlier"), 0o644))
	locked, err := prepared(t, path).Lock()
	check(t, err)
	name, err := locked.BackUp()
	check(t, err, locked.Close())
	wantOnly(t, name, "rows", 3)
	wantOnly(t, path+".~1~", "earlier", 3)

	locked.File, err = os.OpenFile(path, os.O_WRONLY, 0) // so that reading fails
	check(t, err)
	if _, err := locked.BackUp(); err == nil {
		t.Error("a failed read is not reported")
	}
	check(t, locked.Close())
	wantOnly(t, path, "rows", 3)
}
