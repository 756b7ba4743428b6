// Package guest is for tests that need several NUMA nodes. scripts/numa-guest.sh runs every test named TestGuest...
// on this emulated machine, with the kernel's automatic balancing off unless a test turns it on:
//
//	node  CPUs  memory   distances
//	0     0, 1  384 MiB  10 20 30
//	1     2, 3  384 MiB  20 10 15
//	2     4, 5  none     30 15 10
package guest

import (
	"os"
	"testing"

	"github.com/shoal/shoal/numa"
)

// Backend returns the back end that this run must use, or "" outside the guest.
func Backend() numa.Kind { return numa.Kind(os.Getenv("SHOAL_GUEST")) }

// Only skips the test outside the guest.
func Only(t testing.TB) {
	if Backend() == "" {
		t.Skip("runs in scripts/numa-guest.sh")
	}
}

// On runs work in the calling goroutine, bound to node.
func On(t testing.TB, node int, work func()) {
	t.Helper()
	unbind, err := numa.BindNode(node)
	if err != nil {
		t.Fatal(err)
	}
	defer unbind()
	work()
}
