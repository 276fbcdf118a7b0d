package testenv

import (
	"embed"
	"os"
	"path"
	"testing"
)

//go:embed cases
var cases embed.FS

// Case returns the path of a temporary copy of a file under cases, such as "methods/qhm.lure".
func Case(tb testing.TB, name string) string {
	tb.Helper()
	content, err := cases.ReadFile("cases/" + name)
	if err != nil {
		tb.Fatal(err)
	}
	return File(tb, path.Base(name), string(content))
}

// Long skips the test unless LUREOPT_LONG is set. CI allows no other skip.
func Long(tb testing.TB) {
	tb.Helper()
	if os.Getenv("LUREOPT_LONG") == "" {
		tb.Skip("a long test: set LUREOPT_LONG=1 to run it")
	}
}
