package output

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
)

const nobody = 65534

// unprivileged runs do without root's rights over files, on a thread that ends with it.
func unprivileged(t *testing.T, folder string, do func() error) error {
	t.Helper()
	check(t, os.Chmod(filepath.Dir(folder), 0o755))
	result := make(chan error)
	go func() {
		runtime.LockOSThread()
		_, _ = syscall.Setfsgid(nobody), syscall.Setfsuid(nobody) // they change nothing for an ordinary user
		result <- do()
	}()
	return <-result
}

// Under root the file is another user's, which a sticky folder lets no one else replace.
func TestWritableFileThatCannotBeReplaced(t *testing.T) {
	for name, mode := range map[string]fs.FileMode{"sticky": 0o777 | fs.ModeSticky, "read-only": 0o555} {
		t.Run(name, func(t *testing.T) {
			path := testenv.File(t, "out", "old")
			folder := filepath.Dir(path)
			check(t, os.Chmod(path, 0o666), os.Chmod(folder, mode))
			t.Cleanup(func() { check(t, os.Chmod(folder, 0o755)) })
			for _, content := range []string{strings.Repeat("longer", 1e5), "short", ""} {
				check(t, unprivileged(t, folder, func() error { return write(path, content) }))
				wantOnly(t, path, content, 1)
			}
			file := prepared(t, path)
			check(t, unprivileged(t, folder, func() error {
				locked, err := file.Lock()
				if err != nil {
					return err
				}
				return errors.Join(locked.Replace(text("locked")), locked.Close())
			}))
			wantOnly(t, path, "locked", 1)
		})
	}
}

func TestReadOnlyFileIsRefused(t *testing.T) {
	path := testenv.File(t, "out", "old")
	check(t, os.Chmod(path, 0o444), os.Chmod(filepath.Dir(path), 0o777))
	if err := unprivileged(t, filepath.Dir(path), func() error { return write(path, "new") }); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("the error is %v", err)
	}
	wantOnly(t, path, "old", 1)
}

func TestModeOwnerAndLinksAreKept(t *testing.T) {
	for _, mode := range []fs.FileMode{0o600, 0o666, 0o755} { // the umask would take from the second
		path := testenv.File(t, "out", "old")
		_ = os.Chown(path, nobody, nobody) // only root may
		check(t, os.Chmod(path, mode), os.Symlink("out", path+".link"), os.Symlink("later", path+".dangling"))
		var before, after syscall.Stat_t
		check(t, syscall.Stat(path, &before), write(path+".link", "new"), write(path+".dangling", "too"), syscall.Stat(path, &after))
		if before.Mode != after.Mode || before.Uid != after.Uid || before.Gid != after.Gid {
			t.Errorf("%+v became %+v", before, after)
		}
		wantOnly(t, path, "new", 4)
		wantOnly(t, filepath.Join(filepath.Dir(path), "later"), "too", 4)
	}
}

func TestEveryNameOfADescriptorAddsToItsFile(t *testing.T) {
	for _, mode := range []int{os.O_APPEND, 0} { // 3>>log and 3>log
		path, links := testenv.File(t, "log", ""), t.TempDir()
		log, err := os.OpenFile(path, os.O_WRONLY|mode, 0)
		check(t, err)
		n, want := fmt.Sprint(log.Fd()), ""
		check(t, os.Symlink("/dev/fd/"+n, links+"/file"), os.Symlink("/proc/self/fd", links+"/folder"))
		t.Chdir(links + "/folder")
		for _, name := range []string{
			"/dev/fd/" + n, "/proc/self/fd/" + n, "/proc/thread-self/fd/" + n, fmt.Sprintf("/proc/%d/fd/%s", os.Getpid(), n),
			"/dev//fd/./" + n, links + "/file", links + "/folder/" + n, n,
		} {
			check(t, text("before ")(log), write(name, name+"\n"))
			want += "before " + name + "\n"
		}
		check(t, log.Close())
		wantOnly(t, path, want, 1)
	}
}

func TestUnwritableDescriptorsAreRefused(t *testing.T) {
	path := testenv.File(t, "input", "data")
	input, err := os.Open(path)
	check(t, err)
	for name, want := range map[string]string{fmt.Sprint("/dev/fd/", input.Fd()): "only for reading", "/proc/self/fd/987654": "not open"} {
		if _, err := Prepare(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
	check(t, input.Close())
	wantOnly(t, path, "data", 1)
}

func TestPipesAndDevicesAreNotReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	check(t, syscall.Mkfifo(path, 0o600))
	written := make(chan error)
	go func() { written <- write(path, "through") }()
	wantOnly(t, path, "through", 1)
	check(t, <-written)
	if err := prepared(t, "/dev/full").Write(func(w io.Writer) error { return text(strings.Repeat("x", 1<<17))(w) }); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("a full device gives %v", err)
	}
}
