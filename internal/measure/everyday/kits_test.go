package everyday

import (
	"context"
	"sync"
	"time"
)

const (
	requestItems, requestWorkers = 3, 2

	batchSize = 512
	linger    = 50 * time.Millisecond // also the period of the ticker beside a queue in a select
)

// A largeItem has 32 KiB, and its mark in the first word.
type largeItem [4096]int64

// A kit has the loops that the special cases need, for one kind of queue. Those of shoal's queues come from a template,
// so that they call concrete methods, as a user's do. They ignore errors, since a failed call spoils the tally.
type kit struct {
	name string
	open func(capacity int) subject
	// request passes requestItems to requestWorkers through a new queue, which is unbounded if it can be.
	request func() tally
	// large makes a queue of large items. consume returns after end.
	large func(capacity int) (produce func(n int), consume func(got func(mark int)), end func())
}

var kits = []kit{chanKit, fifoKit, shoalKit}

// A subject is one queue of int.
type subject interface {
	// produce puts the marks of those items.
	produce(from, to uint)
	end()

	// These make handles where there are any. get returns false when the queue has ended and is empty.
	producer() (put func(int), release func())
	consumer() (get func() (int, bool), release func())

	tryPuts(n int) (refused int)
	tryGets(n int) (refused int)

	// batches flushes the items by batchSize, or after linger, until the queue has ended.
	batches(ctx context.Context, flush func([]int))
	// selects takes up to burst items for each select, until the queue has ended. A channel always takes one.
	selects(burst int) tally
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var chanKit = kit{
	name: "chan", request: chanRequest, large: chanLarge,
	open: func(capacity int) subject { return make(channel, capacity) },
}

func chanRequest() tally {
	queue := make(chan int, requestItems)
	var workers sync.WaitGroup
	var got total
	for range requestWorkers {
		workers.Go(func() {
			var mine tally
			for item := range queue {
				mine = mine.with(item)
			}
			got.add(mine)
		})
	}
	for item := range requestItems {
		queue <- item
	}
	close(queue)
	workers.Wait()
	return got.tally
}

func chanLarge(capacity int) (produce func(n int), consume func(got func(mark int)), end func()) {
	queue := make(chan largeItem, capacity)
	produce = func(n int) {
		var item largeItem
		for i := range n {
			item[0] = int64(i % marks)
			queue <- item
		}
	}
	consume = func(got func(int)) {
		for item := range queue {
			got(int(item[0]))
		}
	}
	return produce, consume, func() { close(queue) }
}

type channel chan int

func (c channel) end() { close(c) }

func (c channel) produce(from, to uint) {
	for i := from; i < to; i++ {
		c <- int(i % marks)
	}
}

func (c channel) producer() (put func(int), release func()) {
	return func(item int) { c <- item }, func() {}
}

func (c channel) consumer() (get func() (int, bool), release func()) {
	return func() (int, bool) {
		item, open := <-c
		return item, open
	}, func() {}
}

func (c channel) tryPuts(n int) (refused int) {
	for i := range n {
		select {
		case c <- i:
		default:
			refused++
		}
	}
	return refused
}

func (c channel) tryGets(n int) (refused int) {
	for range n {
		select {
		case <-c:
		default:
			refused++
		}
	}
	return refused
}

func (c channel) batches(_ context.Context, flush func([]int)) {
	buf, ticker := make([]int, 0, batchSize), time.NewTicker(linger)
	defer ticker.Stop()
	for {
		select {
		case item, open := <-c:
			if !open {
				flush(buf)
				return
			}
			if buf = append(buf, item); len(buf) < batchSize {
				continue
			}
		case <-ticker.C:
		}
		flush(buf)
		buf = buf[:0]
	}
}

func (c channel) selects(int) (got tally) {
	ticker := time.NewTicker(linger)
	defer ticker.Stop()
	for {
		select {
		case item, open := <-c:
			if !open {
				return got
			}
			got = got.with(item)
		case <-ticker.C:
		}
	}
}
