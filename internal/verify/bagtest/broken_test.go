package bagtest

import (
	"runtime"
	"sync"

	"github.com/shoal/shoal/internal/guard"
)

// A fault is one thing that a testBag does wrong.
type fault int

const (
	none fault = iota
	losesAnItem
	repeatsAnItem
	losesZeroValues
	buffersPuts
	prefetchesGets
	peeksThenPops
	searchesOnce
	emptyWhenBusy
	keepsTheBatch
	remembersTheLastItem
	keepsItsRoom
	remembersHandles
	isNeverCollected
	ignoresRelease
	releasesTwice
	acceptsZeroValues
	locksItsHandles
)

// A testBag is two stacks under one lock. With no fault it is a correct bag.
type testBag[T any] struct {
	fault     fault
	made      bool
	mu        sync.Mutex
	stacks    [2][]T
	puts      int
	producers int
	busy      bool
	last      T
	handles   []any
}

var neverCollected []any

func newTestBag[T any](f fault) (*testBag[T], error) { //nolint:unparam // the shape of every bag's New
	b := &testBag[T]{fault: f, made: true}
	if f == isNeverCollected {
		neverCollected = append(neverCollected, b)
	}
	return b, nil
}

type testHandle[T any] struct {
	guard   guard.Handle
	mu      sync.Mutex
	bag     *testBag[T]
	stack   int
	private []T
}

func (b *testBag[T]) NewConsumer() *testHandle[T] { return b.NewProducer() }

func (b *testBag[T]) NewProducer() *testHandle[T] {
	if !b.made && !zeroValuesAreAccepted {
		panic(guard.Zero("testBag", "newTestBag"))
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.producers++
	h := &testHandle[T]{guard: guard.Open(), bag: b, stack: b.producers % 2}
	if b.fault == remembersHandles {
		b.handles = append(b.handles, h)
	}
	return h
}

// zeroValuesAreAccepted stands in for the fault, which a zero bag cannot hold.
var zeroValuesAreAccepted bool

func (h *testHandle[T]) use() {
	if h.bag != nil && h.bag.fault == locksItsHandles {
		h.mu.Lock()
		defer h.mu.Unlock()
	}
	h.guard.Use("testHandle")
}

func (h *testHandle[T]) Release() {
	if h.bag.fault == ignoresRelease {
		return
	}
	if !h.guard.Close() && h.bag.fault == releasesTwice {
		h.bag.mu.Lock()
		defer h.bag.mu.Unlock()
		h.bag.stacks[h.stack] = nil
	}
}

func (h *testHandle[T]) PutBatch(items []T) {
	h.use()
	b := h.bag
	if b.fault == keepsTheBatch && len(b.stacks[h.stack]) == 0 {
		b.stacks[h.stack] = items
		return
	}
	for _, item := range items {
		h.Put(item)
	}
}

func (h *testHandle[T]) Put(item T) {
	h.use()
	b := h.bag
	b.mu.Lock()
	defer b.mu.Unlock()
	b.puts++
	items := append(h.private, item) //nolint:gocritic // private is empty but for one fault
	switch {
	case b.fault == losesAnItem && b.puts == 100, b.fault == losesZeroValues && any(item) == nil:
		return
	case b.fault == repeatsAnItem && b.puts == 100:
		items = append(items, item)
	case b.fault == buffersPuts && len(items) < 4:
		h.private = items
		return
	}
	h.private = nil
	b.stacks[h.stack] = append(b.stacks[h.stack], items...)
}

func (h *testHandle[T]) Get() (item T, ok bool) {
	h.use()
	b := h.bag
	b.mu.Lock()
	defer b.mu.Unlock()
	switch b.fault {
	case prefetchesGets:
		if len(h.private) > 0 {
			item, h.private = h.private[0], nil
			return item, true
		}
		if extra, ok := b.popEither(); ok {
			h.private = []T{extra}
			if item, ok = b.popEither(); !ok {
				item, h.private = extra, nil
			}
			return item, true
		}
	case peeksThenPops:
		if n := len(b.stacks[0]); n > 0 {
			item = b.stacks[0][n-1]
			b.letOthersIn()
			b.pop(0)
			return item, true
		}
	case searchesOnce:
		if item, ok = b.pop(h.stack); ok {
			return item, true
		}
		b.letOthersIn()
		return b.pop(1 - h.stack)
	case emptyWhenBusy:
		if b.busy {
			return item, false
		}
		b.busy = true
		b.letOthersIn()
		b.busy = false
	}
	return b.popEither()
}

func (b *testBag[T]) letOthersIn() {
	b.mu.Unlock()
	runtime.Gosched()
	b.mu.Lock()
}

func (b *testBag[T]) popEither() (T, bool) {
	if item, ok := b.pop(0); ok {
		return item, true
	}
	return b.pop(1)
}

func (b *testBag[T]) pop(i int) (item T, ok bool) {
	stack := b.stacks[i]
	n := len(stack) - 1
	if n < 0 {
		return item, false
	}
	item, stack[n] = stack[n], item
	b.stacks[i] = stack[:n]
	if n == 0 && b.fault != keepsItsRoom {
		b.stacks[i] = nil
	}
	if b.fault == remembersTheLastItem {
		b.last = item
	}
	return item, true
}
