package pools

import "github.com/shoal/shoal/pools/internal/waiting"

// These errors are returned as they are, never wrapped.
var (
	// ErrClosed is returned by a put after Close, and by a get once a closed pool has no item left.
	ErrClosed = waiting.ErrClosed
	// ErrEmpty is returned by TryGet if the pool has no item, but may get more.
	ErrEmpty = waiting.ErrEmpty
	// ErrFull is returned by TryPut if the pool is open and has no room.
	ErrFull = waiting.ErrFull
)
