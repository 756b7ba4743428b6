package pools

// GrowAfter makes a pool move to SALSA at the first new segment after so many puts, whatever its capacity.
func GrowAfter(puts uint64) Option {
	return func(s *settings) error {
		s.growAt = puts
		return nil
	}
}

// Grow moves the pool to SALSA now.
func Grow[T any](p *Pool[T]) { p.grow() }

// Grown reports whether the pool has moved to SALSA.
func Grown[T any](p *Pool[T]) bool { return p.bagged.Load() != nil }
