//go:build !shoalsim

package lists

import (
	"weak"

	"github.com/shoal/shoal/internal/surplus"
)

// batches holds batches of free blocks until the next collection, each by its first block.
type batches[T any] struct{ stack surplus.Stack[block[T]] }

func (s *batches[T]) put(b *block[T]) {
	if b.self == (weak.Pointer[block[T]]{}) {
		b.self = weak.Make(b)
	}
	s.stack.Push(b.self)
}

// take returns nil if it finds none.
func (s *batches[T]) take() *block[T] { return s.stack.Pop() }
