// Code generated from templates/kits.tmpl by go generate. DO NOT EDIT.

package everyday

import (
	"context"
	"sync"
	"time"

	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/fifo"
)

var fifoKit = kit{
	name: "fifo", request: fifoRequest, large: fifoLarge,
	open: func(capacity int) subject { return fifoSubject{must(fifo.New[int](capacity))} },
}

func fifoRequest() tally {
	queue, ctx := must(fifo.New[int](fifo.Unbounded)), context.Background()
	var workers sync.WaitGroup
	var got total
	for range requestWorkers {
		workers.Go(func() {
			var mine tally
			for item := range queue.All(ctx) {
				mine = mine.with(item)
			}
			got.add(mine)
		})
	}
	for item := range requestItems {
		_ = queue.Put(ctx, item)
	}
	queue.Close()
	workers.Wait()
	return got.tally
}

func fifoLarge(capacity int) (produce func(n int), consume func(got func(mark int)), end func()) {
	queue, ctx := must(fifo.New[largeItem](capacity)), context.Background()
	produce = func(n int) {
		var item largeItem
		for i := range n {
			item[0] = int64(i % marks)
			_ = queue.Put(ctx, item)
		}
	}
	consume = func(got func(int)) {
		for item := range queue.All(ctx) {
			got(int(item[0]))
		}
	}
	return produce, consume, queue.Close
}

type fifoSubject struct{ queue *fifo.Queue[int] }

func (s fifoSubject) end() { s.queue.Close() }

func (s fifoSubject) produce(from, to uint) {
	queue, ctx := s.queue, context.Background()
	for i := from; i < to; i++ {
		_ = queue.Put(ctx, int(i%marks))
	}
}

func (s fifoSubject) producer() (put func(int), release func()) {
	producer := s.queue
	return func(item int) { _ = producer.Put(context.Background(), item) }, func() {}
}

func (s fifoSubject) consumer() (get func() (int, bool), release func()) {
	consumer := s.queue
	return func() (int, bool) {
		item, err := consumer.Get(context.Background())
		return item, err == nil
	}, func() {}
}

func (s fifoSubject) tryPuts(n int) (refused int) {
	queue := s.queue
	for i := range n {
		if queue.TryPut(i) != nil {
			refused++
		}
	}
	return refused
}

func (s fifoSubject) tryGets(n int) (refused int) {
	queue := s.queue
	for range n {
		if _, err := queue.TryGet(); err != nil {
			refused++
		}
	}
	return refused
}

func (s fifoSubject) batches(ctx context.Context, flush func([]int)) {
	for buf := make([]int, batchSize); ; {
		n, err := s.queue.FillBatch(ctx, buf, linger)
		if err != nil {
			return
		}
		flush(buf[:n])
	}
}

func (s fifoSubject) selects(burst int) (got tally) {
	queue, ticker := s.queue, time.NewTicker(linger)
	defer ticker.Stop()
	for {
		select {
		case <-queue.NotEmpty():
			for range burst {
				item, err := queue.TryGet()
				if err == pools.ErrClosed {
					return got
				} else if err != nil {
					break
				}
				got = got.with(item)
			}
		case <-ticker.C:
		}
	}
}

var shoalKit = kit{
	name: "shoal", request: shoalRequest, large: shoalLarge,
	open: func(capacity int) subject { return shoalSubject{must(pools.New[int](pools.WithCapacity(capacity)))} },
}

func shoalRequest() tally {
	queue, ctx := must(pools.New[int]()), context.Background()
	var workers sync.WaitGroup
	var got total
	for range requestWorkers {
		workers.Go(func() {
			var mine tally
			for item := range queue.All(ctx) {
				mine = mine.with(item)
			}
			got.add(mine)
		})
	}
	for item := range requestItems {
		_ = queue.Put(ctx, item)
	}
	queue.Close()
	workers.Wait()
	return got.tally
}

func shoalLarge(capacity int) (produce func(n int), consume func(got func(mark int)), end func()) {
	queue, ctx := must(pools.New[largeItem](pools.WithCapacity(capacity))), context.Background()
	produce = func(n int) {
		var item largeItem
		for i := range n {
			item[0] = int64(i % marks)
			_ = queue.Put(ctx, item)
		}
	}
	consume = func(got func(int)) {
		for item := range queue.All(ctx) {
			got(int(item[0]))
		}
	}
	return produce, consume, queue.Close
}

type shoalSubject struct{ queue *pools.Pool[int] }

func (s shoalSubject) end() { s.queue.Close() }

func (s shoalSubject) produce(from, to uint) {
	queue, ctx := s.queue, context.Background()
	for i := from; i < to; i++ {
		_ = queue.Put(ctx, int(i%marks))
	}
}

func (s shoalSubject) producer() (put func(int), release func()) {
	producer := s.queue.NewProducer()
	return func(item int) { _ = producer.Put(context.Background(), item) }, producer.Release
}

func (s shoalSubject) consumer() (get func() (int, bool), release func()) {
	consumer := s.queue.NewConsumer()
	return func() (int, bool) {
		item, err := consumer.Get(context.Background())
		return item, err == nil
	}, consumer.Release
}

func (s shoalSubject) tryPuts(n int) (refused int) {
	queue := s.queue
	for i := range n {
		if queue.TryPut(i) != nil {
			refused++
		}
	}
	return refused
}

func (s shoalSubject) tryGets(n int) (refused int) {
	queue := s.queue
	for range n {
		if _, err := queue.TryGet(); err != nil {
			refused++
		}
	}
	return refused
}

func (s shoalSubject) batches(ctx context.Context, flush func([]int)) {
	for buf := make([]int, batchSize); ; {
		n, err := s.queue.FillBatch(ctx, buf, linger)
		if err != nil {
			return
		}
		flush(buf[:n])
	}
}

func (s shoalSubject) selects(burst int) (got tally) {
	queue, ticker := s.queue, time.NewTicker(linger)
	defer ticker.Stop()
	for {
		select {
		case <-queue.NotEmpty():
			for range burst {
				item, err := queue.TryGet()
				if err == pools.ErrClosed {
					return got
				} else if err != nil {
					break
				}
				got = got.with(item)
			}
		case <-ticker.C:
		}
	}
}
