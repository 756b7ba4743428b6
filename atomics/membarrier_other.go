//go:build !linux || android || purego

package atomics

import (
	"errors"
	"time"
)

// Android is left out because its filter kills an app for a system call that it does not list.
var errNoMembarrier = errors.New("membarrier needs Linux and a build without the purego tag")

func registerMembarrier() error { return errNoMembarrier }

func membarrier() (time.Duration, error) { return 0, errNoMembarrier }
