//go:build !race

package hazard

// Without the race detector, a domain keeps no account of which objects are retired.
type pending[T any] struct{}

func (*pending[T]) add(*T)    {}
func (*pending[T]) remove(*T) {}
