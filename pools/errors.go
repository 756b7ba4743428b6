package pools

import "errors"

// These errors are returned as they are, never wrapped.
var (
	// ErrClosed is returned by a put after Close, and by a get once a closed pool has no item left.
	ErrClosed = errors.New("pools: closed")
	// ErrEmpty is returned by TryGet if the pool has no item, but may get more.
	ErrEmpty = errors.New("pools: empty")
	// ErrFull is returned by TryPut if the pool is open and has no room.
	ErrFull = errors.New("pools: full")
)
