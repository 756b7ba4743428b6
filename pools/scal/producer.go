package scal

// A Producer puts items into a bag. One goroutine uses it at a time.
type Producer[T any] struct {
	h handle[T]
}

// NewProducer returns a new producer.
func (b *Bag[T]) NewProducer() *Producer[T] {
	b.mustBeMade()
	p := new(Producer[T])
	p.h.open(b, &b.producers)
	return p
}

// Put adds item to the bag. Once it returns, any consumer can get the item.
func (p *Producer[T]) Put(item T) {
	h := &p.h
	h.guard.Use("scal.Producer")
	b, at := h.bag, h.run.at
	if !h.staying() || !h.pushInRun(item) {
		at = p.pushSelected(item)
		h.stayAt(at)
	}
	if b.span != nil {
		b.span.cover(at)
		h.adapt()
	}
}

// pushSelected adds item to the partial that the select function names, and says which that was.
func (p *Producer[T]) pushSelected(item T) (at int) {
	h, b := &p.h, p.h.bag
	k := len(b.partials)
	if b.span != nil {
		k = int(b.span.width.Load())
	}
	switch {
	case b.selection == Perfect:
		at = b.tickets.forPut()
	case b.selection != DRandom:
		at = h.blind(k)
	case b.order == leastFirst:
		return h.pushAnywhere(item, k)
	default:
		at = h.lightest(k, putting)
	}
	b.partials[at].Push(item, &h.spares)
	return at
}

// Release ends the use of p. Its items stay in the bag, and a second Release does nothing.
func (p *Producer[T]) Release() { p.h.release() }
