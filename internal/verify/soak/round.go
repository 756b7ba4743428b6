package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/fifo"
)

// A sender or a receiver is the pool, or a handle of it.
type (
	sender[T any] interface {
		Put(context.Context, T) error
		TryPut(T) error
		PutBatch(context.Context, []T) (int, error)
	}
	receiver[T any] interface {
		Get(context.Context) (T, error)
		TryGet() (T, error)
		GetBatch(context.Context, []T) (int, error)
		FillBatch(context.Context, []T, time.Duration) (int, error)
	}
	// A queue is a pools.Pool or a fifo.Queue.
	queue[T any] interface {
		sender[T]
		receiver[T]
		Close()
		Len() int
		NotEmpty() <-chan struct{}
		NotFull() <-chan struct{}
	}
)

// A habit is how a goroutine makes its next calls.
type habit struct {
	calls, batch int // batch is 0 for single items
	try, handle  bool
	selects      bool          // before each try
	force        bool          // in place of TryPut, on a fifo.Queue
	linger       time.Duration // of a batch
	release      bool          // or just drop the handle
	ctx          context.Context
	cancel       func()
}

func randomHabit(r *rand.Rand) habit {
	h := habit{
		calls: pick(r, 1, 50, 5000, 50_000), batch: pick(r, 0, 0, 0, 3, 700),
		try: r.IntN(5) == 0, handle: r.IntN(3) > 0, release: r.IntN(2) == 0,
		selects: r.IntN(2) == 0, force: r.IntN(3) == 0, linger: pick(r, 0, 0, time.Microsecond, time.Millisecond),
		ctx: context.Background(), cancel: func() {},
	}
	if r.IntN(3) == 0 {
		h.ctx, h.cancel = context.WithTimeout(h.ctx, time.Duration(r.IntN(2000))*time.Microsecond)
	}
	return h
}

// await is the select before a try.
func (h habit) await(signal func() <-chan struct{}) {
	if h.selects {
		select {
		case <-signal():
		case <-h.ctx.Done():
		}
	}
}

// play runs one round, and returns how many items came through.
func play[T any](s shape, makeItem func(uint64) T, idOf func(T) uint64) (moved uint64, err error) {
	pool, err := newQueue[T](s)
	if err != nil {
		return 0, err
	}
	accepted, got := make([]int, s.Producers), make([][]uint32, s.Consumers+s.Producers)
	// A producer's list is of the items that it has dropped.
	taker := func(i int) func(T) { return func(item T) { got[i] = append(got[i], uint32(idOf(item))) } }
	var producers, consumers sync.WaitGroup
	for i := range accepted {
		r := rand.New(rand.NewPCG(s.Seed, uint64(i)))
		producers.Go(func() {
			item := func(n int) T { return makeItem(uint64(i*s.Items + n)) }
			accepted[i] = produce(pool, r, s.Items, item, taker(s.Consumers+i))
		})
	}
	for i := range s.Consumers {
		r := rand.New(rand.NewPCG(s.Seed, ^uint64(i)))
		consumers.Go(func() { consume(pool, r, taker(i)) })
	}
	if s.CloseEarly {
		time.Sleep(time.Duration(s.Seed%5000) * time.Microsecond)
		pool.Close()
	}
	producers.Wait()
	pool.Close()
	consumers.Wait()

	times := make([]int8, s.Producers*s.Items)
	for _, ids := range got {
		latest := make([]uint32, s.Producers)
		for _, id := range ids {
			from := int(id) / s.Items
			if s.Bag == "fifo" && id < latest[from] {
				return 0, fmt.Errorf("item %d came out after %d, from the same producer", id, latest[from])
			}
			latest[from] = id
			times[id]++
		}
		moved += uint64(len(ids))
	}
	for id, n := range times {
		if in := id%s.Items < accepted[id/s.Items]; n > 1 || in != (n == 1) {
			return 0, fmt.Errorf("item %d came out %d times; accepted: %v", id, n, in)
		}
	}
	if n := pool.Len(); n != 0 {
		return 0, fmt.Errorf("the drained pool has length %d", n)
	}
	return moved, nil
}

// produce puts items 0 to total-1 until the pool closes, and returns how many it accepted.
func produce[T any](q queue[T], r *rand.Rand, total int, item func(int) T, drop func(T)) (done int) {
	ordered, _ := q.(*fifo.Queue[T])
	var batch []T
	for err := error(nil); done < total && err != pools.ErrClosed; {
		h := randomHabit(r)
		to := senderOf(q, h)
		for err = nil; h.calls > 0 && done < total && err == nil; h.calls-- {
			n := 1
			switch {
			case h.batch > 0:
				for batch = batch[:0]; len(batch) < min(h.batch, total-done); {
					batch = append(batch, item(done+len(batch)))
				}
				n, err = to.PutBatch(h.ctx, batch)
			case h.try && h.force && ordered != nil:
				var (
					dropped T
					ok      bool
				)
				if dropped, ok, err = ordered.ForcePut(item(done)); ok {
					drop(dropped)
				}
			case h.try:
				h.await(q.NotFull)
				err = to.TryPut(item(done))
			default:
				err = to.Put(h.ctx, item(done))
			}
			if err == nil || h.batch > 0 {
				done += n
			}
		}
		endHabit(h, to)
	}
	return done
}

func consume[T any](q queue[T], r *rand.Rand, take func(T)) {
	for err := error(nil); err != pools.ErrClosed; {
		h := randomHabit(r)
		var from receiver[T] = q
		if pool, ok := q.(*pools.Pool[T]); ok && h.handle {
			from = pool.NewConsumer()
		}
		buf := make([]T, max(h.batch, 1))
		for err = nil; h.calls > 0 && err == nil; h.calls-- {
			n := 1
			switch {
			case h.batch > 0 && h.linger > 0:
				n, err = from.FillBatch(h.ctx, buf, h.linger)
			case h.batch > 0:
				n, err = from.GetBatch(h.ctx, buf)
			case h.try:
				h.await(q.NotEmpty)
				buf[0], err = from.TryGet()
			default:
				buf[0], err = from.Get(h.ctx)
			}
			for i := 0; err == nil && i < n; i++ {
				take(buf[i])
			}
		}
		endHabit(h, from)
	}
}

func senderOf[T any](q queue[T], h habit) sender[T] {
	if pool, ok := q.(*pools.Pool[T]); ok && h.handle {
		return pool.NewProducer()
	}
	return q
}

func endHabit[D any](h habit, door D) {
	h.cancel()
	if handle, ok := any(door).(interface{ Release() }); ok && h.release {
		handle.Release()
	}
}
