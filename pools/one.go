package pools

import "unsafe"

// one returns a slice of just *item, so that a single item takes the paths of a batch without being copied.
func one[T any](item *T) []T { return unsafe.Slice(item, 1) }
