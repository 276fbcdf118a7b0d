//go:build !amd64 || purego

package dense

import "testing"

func onEveryPath(t *testing.T, test func(*testing.T)) { t.Run("portable", test) }
