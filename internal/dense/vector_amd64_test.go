//go:build !purego

package dense

import "testing"

// onEveryPath runs a test with the assembly, and then with the portable code.
func onEveryPath(t *testing.T, test func(*testing.T)) {
	if wide {
		t.Run("AVX-512", test)
		defer func() { wide = true }()
		wide = false
	}
	if vectorized {
		t.Run("AVX2", test)
		defer func() { vectorized = true }()
		vectorized = false
	}
	t.Run("portable", test)
}
