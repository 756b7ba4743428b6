package main

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/pprof"
	"strconv"
	"time"

	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/cafe"
	"github.com/shoal/shoal/pools/cdma"
	"github.com/shoal/shoal/pools/dtree"
	"github.com/shoal/shoal/pools/fifo"
	"github.com/shoal/shoal/pools/salsa"
	"github.com/shoal/shoal/pools/scal"
)

// A shape is one round's pool, and the goroutines around it.
type shape struct {
	Bag, Item            string
	Capacity             int // 0 for none
	Producers, Consumers int
	Procs                int
	Items                int  // per producer
	CloseEarly           bool // while the producers are still at work
	Seed                 uint64
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func randomShape(r *rand.Rand) shape {
	s := shape{
		Bag:        pick(r, "new", "new", "new", "new", "new", "new", "salsa", "salsa", "cdma", "dtree", "scal", "cafe"),
		Item:       pick(r, "word", "word", "pointer", "string", "wide"),
		Capacity:   pick(r, 0, 0, 0, 1, 2, 16, 128, 129, 1000, 20_000, 65_536),
		Producers:  pick(r, 1, 1, 2, 3, 8, 64),
		Consumers:  pick(r, 1, 1, 2, 3, 8, 64),
		Procs:      pick(r, 1, 2, 2, 4, 16),
		CloseEarly: r.IntN(4) == 0,
		Seed:       r.Uint64(),
	}
	if r.IntN(4) == 0 {
		s.Bag = "fifo"
	}
	total := pick(r, 100, 10_000, 100_000, 1_000_000)
	if s.Bag != "new" && s.Bag != "fifo" || s.Capacity != 0 && s.Capacity < 1000 {
		total = min(total, 100_000)
	}
	s.Items = total/s.Producers + 1
	return s
}

func (s shape) runWithin(limit time.Duration) (moved uint64, err error) {
	runtime.GOMAXPROCS(s.Procs)
	done := make(chan struct{})
	go func() {
		defer close(done)
		moved, err = s.run()
	}()
	select {
	case <-done:
		return moved, err
	case <-time.After(limit):
		return 0, errors.Join(errors.New("it hangs"), pprof.Lookup("goroutine").WriteTo(os.Stderr, 1))
	}
}

func (s shape) run() (uint64, error) {
	switch s.Item {
	case "pointer":
		return play(s, func(id uint64) *uint64 { return &id }, func(item *uint64) uint64 { return *item })
	case "string":
		return play(s, func(id uint64) string { return strconv.FormatUint(id, 36) }, func(item string) uint64 {
			id, _ := strconv.ParseUint(item, 36, 64) // a damaged item counts as item 0 once more
			return id
		})
	case "wide":
		return play(s, func(id uint64) [9]uint64 { return [9]uint64{0: id, 8: id} }, func(item [9]uint64) uint64 {
			return item[0] & item[8]
		})
	}
	same := func(id uint64) uint64 { return id }
	return play(s, same, same)
}

func newQueue[T any](s shape) (queue[T], error) {
	if s.Bag == "fifo" {
		return fifo.New[T](cmp.Or(s.Capacity, fifo.Unbounded))
	}
	return newPool[T](s)
}

func newPool[T any](s shape) (*pools.Pool[T], error) {
	var opts []pools.Option
	if s.Capacity > 0 {
		opts = append(opts, pools.WithCapacity(s.Capacity))
	}
	switch s.Bag {
	case "salsa":
		bag, err := salsa.New[T](salsa.Config{ChunkSize: 1 << (s.Seed % 12)})
		return over(bag, err, opts)
	case "cdma":
		bag, err := cdma.New[T](cdma.Config{FIFO: s.Seed%2 == 0})
		return over(bag, err, opts)
	case "dtree":
		bag, err := dtree.New[T](dtree.Config{LocalBits: s.Seed%2 == 0})
		return over(bag, err, opts)
	case "scal":
		bag, err := scal.NewQueue[T](scal.Config{Adaptive: s.Seed%2 == 0})
		return over(bag, err, opts)
	case "cafe":
		bag, err := cafe.New[T](cafe.Config{})
		return over(bag, err, opts)
	}
	return pools.New[T](opts...)
}

func over[T any, P pools.BagProducer[T], C pools.BagConsumer[T]](
	bag pools.Bag[P, C], err error, opts []pools.Option,
) (*pools.Pool[T], error) {
	if err != nil {
		return nil, err
	}
	return pools.Over(bag, opts...)
}
