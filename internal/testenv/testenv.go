// Package testenv gives tests the outside data, which is not part of the module.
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
