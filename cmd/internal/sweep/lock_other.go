//go:build !(linux || darwin || freebsd || netbsd || openbsd)

package sweep

import "os"

func isLocked(*os.File) bool { return false }
