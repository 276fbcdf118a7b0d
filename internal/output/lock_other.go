//go:build !(unix || windows) || aix

package output

import (
	"errors"
	"os"
)

func tryLock(*os.File) error { return errors.ErrUnsupported }
