// Package disable reads SHOAL_DISABLE, which keeps shoal from making system calls that a sandbox punishes.
//
// The variable is a comma-separated list of the words "membarrier" and "numa". It is read once, on first use.
// An unknown word disables everything, because a typo must not get a sandboxed process killed.
package disable

import (
	"fmt"
	"os"
	"strings"
	"sync"
)

const variable = "SHOAL_DISABLE"

type settings struct {
	membarrier bool
	numa       bool
	err        error
}

var current = sync.OnceValue(func() settings { return parse(os.Getenv(variable)) })

// Membarrier reports whether the membarrier system call must not be made.
func Membarrier() bool { return current().membarrier }

// NUMA reports whether the NUMA system calls must not be made.
func NUMA() bool { return current().numa }

// Err returns an error if the variable holds an unknown word. Constructors return it.
func Err() error { return current().err }

func parse(list string) settings {
	var s settings
	for word := range strings.SplitSeq(list, ",") {
		switch word = strings.TrimSpace(word); word {
		case "":
		case "membarrier":
			s.membarrier = true
		case "numa":
			s.numa = true
		default:
			err := fmt.Errorf(`%s: unknown word %q: want "membarrier" or "numa", separated by commas`, variable, word)
			return settings{membarrier: true, numa: true, err: err}
		}
	}
	return s
}
