package output

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// File is a path that can be written.
type File struct {
	path       string // as it was typed
	target     string // absolute, with its symbolic links followed
	stream     bool   // a device, a pipe or an open descriptor, which is added to and never replaced
	descriptor int    // of this process, or −1
}

// Prepare decides how path will be written and tries it, leaving no trace.
func Prepare(path string) (*File, error) {
	f := &File{path: path, descriptor: -1}
	if err := f.prepare(); err != nil {
		return nil, Failure(path, err)
	}
	return f, nil
}

// descriptorPath matches the names of open descriptors: the process, if one is named, and the number.
var descriptorPath = regexp.MustCompile(`^(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d+)$`)

func (f *File) prepare() error {
	info, err := os.Stat(f.path)
	exists := err == nil
	switch {
	case exists && info.IsDir(), strings.HasSuffix(filepath.ToSlash(f.path), "/"):
		return errors.New("it is a folder, so add a file name")
	case !exists && !errors.Is(err, fs.ErrNotExist):
		return err
	}
	f.stream = exists && !info.Mode().IsRegular()
	if f.target, err = followLinks(f.path); err != nil && !f.stream {
		return err
	}
	if match := descriptorPath.FindStringSubmatch(f.target); match != nil {
		if !exists {
			return errors.New("that descriptor is not open")
		}
		f.stream = true
		if match[1] == "" || match[1] == strconv.Itoa(os.Getpid()) {
			f.descriptor, _ = strconv.Atoi(match[2]) // it is open, so it is small
			return tryOpen(duplicate(f.descriptor))
		}
	}
	if f.stream {
		return nil // to open a pipe would wait for its reader, and to close it would end its input
	}
	if exists {
		// A folder that takes no new file is no obstacle, as the file can be written in place.
		return tryOpen(os.OpenFile(f.target, os.O_WRONLY, 0))
	}
	probe, err := f.createTemporary()
	if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

func tryOpen(file *os.File, err error) error {
	if err != nil {
		return err
	}
	return file.Close()
}

// followLinks returns the absolute path that writing to path creates or changes.
// Unlike filepath.EvalSymlinks, it follows a link to a file that is not there yet,
// and it stops at the name of a descriptor.
func followLinks(path string) (string, error) {
	const maxLinks = 40
	for range maxLinks {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err == nil {
			folder, err = filepath.Abs(folder)
		}
		if err == nil {
			folder, err = filepath.EvalSymlinks(folder) // the working folder may be named through a link
		}
		if err != nil {
			return "", err
		}
		path = filepath.Join(folder, name)
		link, notLink := os.Readlink(path)
		if final := notLink != nil || descriptorPath.MatchString(path); final {
			return path, nil
		}
		path = link
		if !filepath.IsAbs(link) {
			path = folder + string(filepath.Separator) + link
		}
	}
	return "", errors.New("too many symbolic links")
}

// IsRegular reports whether the path is that of an ordinary file, which can be read back.
func (f *File) IsRegular() bool { return !f.stream }

// IsStdout reports whether the path is a name of the process's standard output.
func (f *File) IsStdout() bool { return f.descriptor == 1 }

// Overwrites reports whether writing the file would replace the one at path, which need not exist yet.
func (f *File) Overwrites(path string) bool {
	target, _ := followLinks(path) // a path that leads nowhere is safe
	first, errFirst := os.Stat(f.target)
	second, errSecond := os.Stat(path)
	return !f.stream && (target == f.target || errFirst == nil && errSecond == nil && os.SameFile(first, second))
}

// Write gives the file what fill writes. If fill or the disk fails, an ordinary
// file keeps its old content or stays absent. An error of fill's own is returned as it is.
func (f *File) Write(fill func(io.Writer) error) error {
	if !f.stream {
		return f.replace(nil, fill)
	}
	var (
		file *os.File
		err  error
	)
	if f.descriptor >= 0 {
		file, err = duplicate(f.descriptor) // it shares its position with whatever else writes there
	} else {
		file, err = os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0)
	}
	if err != nil {
		return Failure(f.path, err)
	}
	err = Stream(f.path, file, fill)
	return cmp.Or(err, Failure(f.path, file.Close()))
}

// Stream gives w what fill writes, and words a failure of w as one to write the named file.
// fill is handed a *bufio.Writer, which it may flush.
func Stream(name string, w io.Writer, fill func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 1<<16)
	if err := fill(buffer); err != nil {
		if _, failed := buffer.Write(nil); failed == nil { // the buffer remembers a failure of w
			return err
		}
	}
	return Failure(name, buffer.Flush())
}

// Failure words an error in writing in terms of the path that the user typed, and
// not that of a temporary file. Failure(path, nil) is nil.
func Failure(path string, err error) error {
	if err == nil || errors.As(err, new(failure)) {
		return err
	}
	return failure{&fs.PathError{Op: "write", Path: path, Err: cause(err)}}
}

// cause strips the operation and the path from an error of package os.
func cause(err error) error {
	switch wrapped := err.(type) { //nolint:errorlint // any other wrapper says something that must stay
	case *fs.PathError:
		return wrapped.Err
	case *os.LinkError:
		return wrapped.Err
	}
	return err
}

type failure struct{ *fs.PathError }

func (e failure) Unwrap() error { return e.PathError }

func (e failure) Error() string {
	if errors.Unwrap(e.Err) == nil && errors.Is(e.Err, fs.ErrNotExist) {
		return "cannot write " + e.Path + ": its folder does not exist or takes no files"
	}
	return "cannot write " + e.Path + ": " + e.Err.Error()
}
