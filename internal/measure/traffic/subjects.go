//go:build shoalsim

package main

import (
	"context"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/cafe"
	"github.com/shoal/shoal/pools/cdma"
	"github.com/shoal/shoal/pools/dtree"
	"github.com/shoal/shoal/pools/fifo"
	"github.com/shoal/shoal/pools/salsa"
	"github.com/shoal/shoal/pools/scal"
)

// A subject is a kind of pool.
type subject struct {
	name   string
	warmUp int // items per consumer
	open   func() (instance, error)
}

// SALSA needs thousands of items to shift up, and several chunks until spares come back. The others settle sooner,
// and each of their items takes far longer to simulate.
const (
	longWarmUp   = 16 << 10
	middleWarmUp = 4 << 10 // a fifo.Queue spins only after 2,048 items
	scalWarmUp   = 2 << 10 // its handles must first notice that calls overlap
	shortWarmUp  = 512
)

var (
	withHandles    = subject{"pools.New, handles", longWarmUp, openWithHandles}
	withoutHandles = subject{"pools.New, no handles", longWarmUp, openWithoutHandles}
	inOrder        = subject{"fifo", middleWarmUp, openFifo}
	mutexSlice     = subject{"mutex and slice", shortWarmUp, func() (instance, error) { return bare(new(stack), nil) }}

	subjects = []subject{
		withHandles,
		withoutHandles,
		inOrder,
		{"salsa", longWarmUp, func() (instance, error) { return bare(salsa.New[uint64](salsa.Config{})) }},
		{"cdma", shortWarmUp, func() (instance, error) { return bare(cdma.New[uint64](cdma.Config{})) }},
		{"dtree", shortWarmUp, func() (instance, error) { return bare(dtree.New[uint64](dtree.Config{})) }},
		{"scal", scalWarmUp, func() (instance, error) { return bare(scal.NewQueue[uint64](scal.Config{})) }},
		{"cafe", shortWarmUp, func() (instance, error) { return bare(cafe.New[uint64](cafe.Config{})) }},
		mutexSlice,
	}
)

// An instance is one pool. Each thread makes its own put or get. A get waits for an item, and fails once the pool is
// closed and drained.
type instance struct {
	newPut func() putFunc
	newGet func() getFunc
	close  func()
}

type (
	putFunc = func(context.Context, uint64) error
	getFunc = func(context.Context) (uint64, error)
)

// newBusyPool returns an empty pool that has already left its ring for SALSA, where a long flow would end up. A backlog
// and a handle bring that about at once.
func newBusyPool() (*pools.Pool[uint64], error) {
	const backlog = 1024
	p, err := pools.New[uint64]()
	for i := 0; i < backlog && err == nil; i++ {
		err = p.TryPut(0)
	}
	if err == nil {
		p.NewProducer().Release()
	}
	for i := 0; i < backlog && err == nil; i++ {
		_, err = p.TryGet()
	}
	return p, err
}

func openWithHandles() (instance, error) {
	p, err := newBusyPool()
	return instance{
		newPut: func() putFunc { return p.NewProducer().Put },
		newGet: func() getFunc { return p.NewConsumer().Get },
		close:  p.Close,
	}, err
}

func openWithoutHandles() (instance, error) {
	p, err := newBusyPool()
	return instance{
		newPut: func() putFunc { return p.Put },
		newGet: func() getFunc { return p.Get },
		close:  p.Close,
	}, err
}

func openFifo() (instance, error) {
	q, err := fifo.New[uint64](fifo.Unbounded)
	return instance{
		newPut: func() putFunc { return q.Put },
		newGet: func() getFunc { return q.Get },
		close:  q.Close,
	}, err
}

// bare takes the results of a bag's constructor.
func bare[P pools.BagProducer[uint64], C pools.BagConsumer[uint64]](bag pools.Bag[P, C], err error) (instance, error) {
	closed := false
	newPut := func() putFunc {
		p := bag.NewProducer()
		return func(_ context.Context, item uint64) error {
			p.Put(item)
			return nil
		}
	}
	newGet := func() getFunc {
		c := bag.NewConsumer()
		return func(context.Context) (uint64, error) {
			for {
				closedBefore := closed
				if item, ok := c.Get(); ok {
					return item, nil
				}
				if closedBefore {
					return 0, pools.ErrClosed
				}
				atomics.Pause()
			}
		}
	}
	return instance{newPut, newGet, func() { closed = true }}, err
}

// A stack is a mutex around a slice, and its own handle. The slice's header lies in the mutex's line.
type stack struct {
	mu    sched.Mutex
	items []uint64
}

func (s *stack) NewProducer() *stack { return s }
func (s *stack) NewConsumer() *stack { return s }
func (s *stack) Release()            {}

func (s *stack) Put(item uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.items = append(s.items, item)
	sched.Writes(s.items[len(s.items)-1:])
}

func (s *stack) Get() (item uint64, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	last := len(s.items) - 1
	if last < 0 {
		return 0, false
	}
	sched.Reads(s.items[last:])
	item, s.items = s.items[last], s.items[:last]
	return item, true
}
