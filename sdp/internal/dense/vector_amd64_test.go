//go:build !purego

package dense

import "testing"

// onBothPaths runs a test with the assembly, and then with the portable code.
func onBothPaths(t *testing.T, test func(*testing.T)) {
	if vectorized {
		t.Run("assembly", test)
		defer func() { vectorized = true }()
		vectorized = false
	}
	t.Run("portable", test)
}
