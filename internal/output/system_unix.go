//go:build unix && !aix

package output

import (
	"errors"
	"io/fs"
	"os"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

// tryLock takes the file's lock until it is closed. Its error is ErrBusy, or else why there is no lock.
func tryLock(file *os.File) error {
	err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) || errors.Is(err, unix.EACCES) { // SMB answers with the second
		return ErrBusy
	}
	return err
}

// duplicate returns a second descriptor for one that is open for writing.
func duplicate(descriptor int) (*os.File, error) {
	mode, err := unix.FcntlInt(uintptr(descriptor), unix.F_GETFL, 0)
	if err != nil {
		return nil, err
	}
	if mode&unix.O_ACCMODE == unix.O_RDONLY {
		return nil, errors.New("that descriptor is open only for reading")
	}
	second, err := unix.Dup(descriptor)
	if err != nil {
		return nil, err
	}
	unix.CloseOnExec(second)
	return os.NewFile(uintptr(second), "/dev/fd/"+strconv.Itoa(descriptor)), nil
}

// keepOwner gives a new file the group and the owner of the old one, as far as this user may.
func keepOwner(file *os.File, old fs.FileInfo) {
	if status, ok := old.Sys().(*syscall.Stat_t); ok {
		_ = file.Chown(-1, int(status.Gid))
		_ = file.Chown(int(status.Uid), -1)
	}
}
