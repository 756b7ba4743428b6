package scal

// A Producer puts items into a bag. One goroutine uses it at a time.
type Producer[T any] struct {
	h handle[T]
}

// NewProducer returns a new producer.
func (b *Bag[T]) NewProducer() *Producer[T] {
	b.mustBeMade()
	p := new(Producer[T])
	p.h.open(b, putting, &b.producers)
	return p
}

// Put adds item to the bag. Once it returns, any consumer can get the item.
func (p *Producer[T]) Put(item T) {
	h := &p.h
	h.guard.Use("scal.Producer")
	switch heaps := h.bag.heaps; {
	case !h.staying():
		p.putAnew(item)
	case heaps == nil:
		h.local.Again = h.run.left > 0
		h.local.Push(h.run.at, item)
	case !heaps[h.run.at].tryPush(item, &h.local): // it does not wait, since the holder may take long
		p.putAnew(item)
	}
	if span := h.bag.span; span != nil {
		span.cover(h.run.at)
		h.adapt()
	}
}

// putAnew begins a run.
func (p *Producer[T]) putAnew(item T) {
	h := &p.h
	h.leave()
	left := h.nextRun()
	h.stayAt(p.pushSelected(item, left > 0), left)
}

// pushSelected adds item to the partial that the select function names, and says which that was.
func (p *Producer[T]) pushSelected(item T, staying bool) (at int) {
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
	case b.span != nil:
		at = h.dated(k)
	default:
		at = h.lightest(k, staying)
	}
	h.local.Again = staying || k == 1 || b.selection == Static || b.selection == PerCPU
	h.local.Push(at, item)
	return at
}

// Release ends the use of p. Its items stay in the bag, and a second Release does nothing.
func (p *Producer[T]) Release() { p.h.release() }
