package numa

import (
	"math/bits"
	"sync/atomic"

	"github.com/shoal/shoal/internal/topology"
)

// A Kind is a way of placing pages and threads.
type Kind string

// The back ends, from the most preferred.
const (
	Libnuma  Kind = "libnuma"
	Syscalls Kind = "system calls"
	OneNode  Kind = "one node"
)

// Backend returns the back end in use. Like the first placement, it loads libnuma if that can be done.
func Backend() Kind {
	if !topology.Get().Real() {
		return OneNode
	}
	return loadBackend().kind
}

// calls is what libnuma and the kernel both offer. Masks have one bit per id.
type calls interface {
	Mbind(start, length uintptr, mode int, nodes []uint) error
	MovePages(pages []uintptr, nodes, status []int32, flags int) error
	SetAffinity(cpus []uint) error
}

type backend struct {
	calls
	kind Kind
}

var loaded atomic.Pointer[backend]

// loadBackend is only for a real machine. Racing callers each choose, and choose alike, so that none has to wait.
func loadBackend() *backend {
	if loaded.Load() == nil {
		loaded.CompareAndSwap(nil, chooseBackend())
	}
	return loaded.Load()
}

// maskOf returns the mask of ids, which are ascending and at least one.
func maskOf(ids ...int) []uint {
	mask := make([]uint, ids[len(ids)-1]/bits.UintSize+1)
	for _, id := range ids {
		mask[id/bits.UintSize] |= 1 << (id % bits.UintSize)
	}
	return mask
}
