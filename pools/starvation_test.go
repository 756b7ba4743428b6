package pools_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

// longestRun is how many items in a row a consumer may take from one producer while another has some.
const longestRun = 8192

// Items tell who put them. Bytes make the longest chunks.
type tag interface{ uint8 | uint64 }

const (
	flood = iota + 1
	rare
)

// A contest is a producer that never lets the pool run dry, and a few rare items that must come out all the same.
type contest[T tag] struct {
	*testing.T
	pool     *pools.Pool[T]
	flooder  *pools.Producer[T]
	consumer pooltest.Receiver[T]
	// buf is what the consumer takes at a time, by TryGet if that is one item.
	buf []T
	// kept holds handles that are idle but not dropped.
	kept []any
}

// take lets the consumer take once, and the flooder put as many of its items back.
func (c *contest[T]) take() []T {
	var err error
	n := 1
	if len(c.buf) == 1 {
		c.buf[0], err = c.consumer.TryGet()
	} else {
		n, err = c.consumer.GetBatch(c.Context(), c.buf)
	}
	if err != nil {
		c.Fatal(err)
	}
	for _, item := range c.buf[:n] {
		if item == flood {
			fill(c, c.flooder, flood, 1)
		}
	}
	return c.buf[:n]
}

// await takes items until n rare ones have come out.
func (c *contest[T]) await(n int) {
	for run := 0; n > 0; {
		for _, item := range c.take() {
			if run++; item == rare {
				run, n = 0, n-1
			}
			if run > longestRun && n > 0 {
				c.Fatalf("%d items in a row came from one producer, while another had %d", run, n)
			}
		}
	}
	runtime.KeepAlive(c.kept)
}

// putRare puts n rare items by a new handle, which it returns.
func (c *contest[T]) putRare(n int) *pools.Producer[T] {
	p := c.pool.NewProducer()
	fill(c, p, rare, n)
	c.kept = append(c.kept, p)
	return p
}

// beginRare returns a consumer that has taken the first of some rare items, and so has the rest in its care.
func (c *contest[T]) beginRare(n int) *pools.Consumer[T] {
	other := c.pool.NewConsumer()
	c.putRare(n + 1)
	discard(c, other, 1)
	return other
}

func TestNoItemStarves(t *testing.T) {
	t.Run("uint64", noItemStarves[uint64])
	t.Run("uint8", noItemStarves[uint8])
}

func noItemStarves[T tag](t *testing.T) {
	const n = 3
	// Each case places n rare items, and calls start to let the flood begin.
	cases := map[string]func(c *contest[T], start func()){
		"put before the flood": func(c *contest[T], start func()) { c.putRare(n); start() },
		"put during the flood": func(c *contest[T], start func()) {
			start()
			for taken := 0; taken < 2*testkit.LongRun; {
				taken += len(c.take())
			}
			c.putRare(n)
		},
		"put by a released producer": func(c *contest[T], start func()) { start(); c.putRare(n).Release() },
		"put without a handle": func(c *contest[T], start func()) {
			start()
			fill(c, pooltest.NewSender(c.pool, pooltest.Direct), rare, n)
		},
		"put beside idle consumers": func(c *contest[T], start func()) {
			start()
			for range 5 {
				c.kept = append(c.kept, c.pool.NewConsumer())
			}
			for range n {
				c.putRare(1)
			}
		},
		"held by an idle consumer": func(c *contest[T], start func()) {
			c.kept = append(c.kept, c.beginRare(n))
			start()
		},
		"held by a released consumer": func(c *contest[T], start func()) { c.beginRare(n).Release(); start() },
		"sought by a late consumer": func(c *contest[T], start func()) {
			c.putRare(n)
			start()
			c.kept, c.consumer = append(c.kept, c.consumer), c.pool.NewConsumer()
		},
		"sought without a handle": func(c *contest[T], start func()) {
			testkit.SetProcs(c, 1) // so that the calls are those of one consumer
			c.putRare(n)
			start()
			c.consumer = pooltest.NewReceiver(c.pool, pooltest.Direct)
		},
	}
	loads := []struct{ capacity, backlog, batch int }{
		{unbounded, 3 * longestRun, 1},
		{unbounded, 3 * longestRun, 2 * longestRun},
		{unbounded, 1, 1},
		{8192, 8000, 1},
		{2048, 2000, 1},
		{64, 50, 1},
		{1000, 900, 300},
	}
	if testing.Short() || testkit.Race {
		loads = loads[:2]
	}
	for name, place := range cases {
		for _, load := range loads {
			t.Run(fmt.Sprintf("%s/%+v", name, load), func(t *testing.T) {
				for _, pool := range []*pools.Pool[T]{youngPool[T](t, load.capacity), newPool[T](t, load.capacity)} {
					c := &contest[T]{
						T: t, pool: pool, flooder: pool.NewProducer(), consumer: pool.NewConsumer(),
						buf: make([]T, load.batch),
					}
					place(c, func() { fill(t, c.flooder, flood, load.backlog) })
					c.await(n)
				}
			})
		}
	}
}

func TestLongBacklogsTakeTurns(t *testing.T) {
	const each = 5 * longestRun
	for _, batch := range []int{1, 1000, 3 * longestRun} {
		pool := newPool[uint8](t, unbounded)
		left := []int{each, each, each}
		for producer := range left {
			fill(t, pool.NewProducer(), uint8(producer), each)
		}
		c, buf := pool.NewConsumer(), make([]uint8, batch)
		for total, run, last := len(left)*each, 0, uint8(0); total > 0; {
			n, err := c.GetBatch(t.Context(), buf)
			if err != nil {
				t.Fatal(err)
			}
			for _, producer := range buf[:n] {
				if producer != last {
					run, last = 0, producer
				}
				run, total, left[producer] = run+1, total-1, left[producer]-1
				if run > longestRun && total > left[producer] {
					t.Fatalf("batches of %d: %d in a row from producer %d, with %v left", batch, run, last, left)
				}
			}
		}
	}
}

// A bound on runs is not enough: two floods could take turns for ever, and so could a producer's newer items.
func TestOldItemsComeOutBesideEndlessFloods(t *testing.T) {
	pool := newPool[uint8](t, unbounded)
	idle, c := pool.NewConsumer(), pool.NewConsumer()
	producers := make([]*pools.Producer[uint8], 4)
	for i := range producers {
		producers[i] = pool.NewProducer()
		fill(t, producers[i], rare, 100)
	}
	discard(t, idle, 1)
	old, flooders := 100*len(producers)-1, producers[1:]
	for taken := 0; old > 0; taken++ {
		if taken > 2*len(producers)*longestRun {
			t.Fatalf("%d old items are still there after %d gets", old, taken)
		}
		for _, p := range flooders {
			fill(t, p, flood, 1)
		}
		if item, _ := c.TryGet(); item == rare {
			old--
		}
	}
	runtime.KeepAlive(idle)
}

func TestNoItemStarvesHoweverBrieflyConsumersLive(t *testing.T) {
	for _, life := range []int{1, 100, 3000} {
		for _, holder := range []string{"a call on the pool", "an idle owner"} {
			pool := newPool[uint8](t, unbounded)
			c := &contest[uint8]{T: t, pool: pool, flooder: pool.NewProducer(), buf: make([]uint8, 1)}
			if holder == "an idle owner" {
				owner := pool.NewConsumer()
				c.kept = append(c.kept, owner)
				c.putRare(testkit.LongRun + 9)
				discard(t, owner, testkit.LongRun)
			} else {
				c.putRare(10)
				discard(t, pooltest.NewReceiver(pool, pooltest.Direct), 1)
			}
			fill(t, c.flooder, flood, 3*longestRun)
			for left, run := 9, 0; left > 0; {
				c.consumer = pool.NewConsumer()
				for range life {
					if run++; c.take()[0] == rare {
						left, run = left-1, 0
					}
				}
				if c.consumer.Release(); run > longestRun && left > 0 {
					t.Fatalf("lives of %d: %d items held by %s wait after %d others", life, left, holder, run)
				}
			}
			runtime.KeepAlive(c.kept)
		}
	}
}
