//go:build !amd64 || purego

package dense

import "testing"

func onBothPaths(t *testing.T, test func(*testing.T)) { t.Run("portable", test) }
