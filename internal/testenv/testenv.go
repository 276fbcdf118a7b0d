// Package testenv gives tests their files: temporary ones, and the outside data that is not part of the module.
package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// DataFile returns the path of a file under $LUREOPT_DATA, and skips the test
// if that variable is not set.
func DataFile(tb testing.TB, name string) string {
	tb.Helper()
	root := os.Getenv("LUREOPT_DATA")
	if root == "" {
		tb.Skipf("needs %s: set LUREOPT_DATA to the folder of outside data", name)
	}
	return filepath.Join(root, filepath.FromSlash(name))
}

// File writes a file in a fresh temporary folder and returns its path.
func File(tb testing.TB, name, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	Write(tb, path, content)
	return path
}

// Write gives a file its content.
func Write(tb testing.TB, path, content string) {
	tb.Helper()
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		tb.Fatal(err)
	}
}

// Read returns the content of a file.
func Read(tb testing.TB, path string) string {
	tb.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(content)
}

// Must returns the value of a call that a test needs to succeed.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
