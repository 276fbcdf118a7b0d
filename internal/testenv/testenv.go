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
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		tb.Fatal(err)
	}
	return path
}
