package testenv

import (
	"strings"
	"testing"
)

// Refused fails the test unless the check of a forgery has given an error that holds the reason.
func Refused(tb testing.TB, forgery string, err error, reason string) {
	tb.Helper()
	switch {
	case err == nil:
		tb.Errorf("%s is accepted", forgery)
	case !strings.Contains(err.Error(), reason):
		tb.Errorf("%s: got %q, want a reason with %q", forgery, err, reason)
	}
}
