package lists

// newBlock returns a block whose slots are vacant and whose pointers are nil.
func (l *Local[T]) newBlock() *block[T] {
	b := l.spares
	if b == nil {
		if b = l.depot.batches.take(); b == nil {
			return &block[T]{slots: make([]slot[T], l.depot.slots)}
		}
		prefetch(b.slots, l.depot.perLine)
	}
	l.spares, b.spare, l.freed = b.spare, nil, max(l.freed-1, 0)
	if next := l.spares; next != nil {
		prefetch(next.slots, l.depot.perLine)
		next.spare.prefetch()
	}
	return b
}

// free takes a block that is as newBlock would return it.
func (l *Local[T]) free(b *block[T]) {
	b.spare, l.spares = l.spares, b
	if l.freed++; l.freed == l.depot.batch {
		l.handOver()
	}
}

// retire takes a block that the caller has unlinked. It leaves it to the collector if a slot may still be touched.
func (l *Local[T]) retire(b *block[T]) {
	if b.reusable() {
		l.free(b)
	}
}

// abandon undoes block.start, for a block that could not be linked.
func (l *Local[T]) abandon(b *block[T]) {
	b.slots[0].take()
	l.retire(b)
}

func (l *Local[T]) handOver() {
	if l.spares != nil {
		l.depot.batches.put(l.spares)
	}
	l.spares, l.freed = nil, 0
}
