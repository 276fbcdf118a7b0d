//go:build !js

package terminal

import (
	"os/signal"
	"syscall"
)

// surviveBrokenPipes makes a write to a closed pipe an error, so that temporary files are still removed.
func surviveBrokenPipes() { signal.Ignore(syscall.SIGPIPE) }
