package baselines

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/lists"
)

// Stealing gives each consumer a list. A producer feeds one of them, and a consumer whose own is empty steals one item
// from another.
type Stealing struct {
	lists []lists.List[uint64]
	depot *lists.Depot[uint64]
}

// NewQueue returns one Michael-Scott queue that everybody shares.
func NewQueue() *Stealing { return NewStealingQueues(1) }

// NewStealingQueues returns the thesis's WS-MSQ: work stealing over Michael-Scott queues.
func NewStealingQueues(consumers int) *Stealing {
	return newStealing(consumers, lists.Kind{FIFO: true})
}

// NewStealingStacks returns the thesis's WS-LIFO: work stealing over lock-free stacks.
func NewStealingStacks(consumers int) *Stealing { return newStealing(consumers, lists.Kind{}) }

func newStealing(consumers int, kind lists.Kind) *Stealing {
	return &Stealing{lists.NewArray[uint64](consumers, kind), lists.NewDepot[uint64](consumers)}
}

// A Handle puts and gets for one goroutine.
type Handle struct {
	_          atomics.Pad
	own, lists int // it steals from the lists that follow its own
	local      lists.Local[uint64]
	_          atomics.Pad
}

// Handle returns a handle for the i-th producer or the i-th consumer, which share a list.
func (s *Stealing) Handle(i int) *Handle {
	h := &Handle{own: i % len(s.lists), lists: len(s.lists), local: s.depot.NewLocal(s.lists)}
	h.local.Again = true
	return h
}

// Put adds an item to the handle's own list.
func (h *Handle) Put(item uint64) { h.local.Push(h.own, item) }

// Get returns an item, or false if it found none in any list.
func (h *Handle) Get() (uint64, bool) {
	for at, left := h.own, h.lists; left > 0; at, left = lists.InTurn().Next(at, h.lists), left-1 {
		if item, ok := h.local.Pop(at); ok {
			return item, true
		}
	}
	return 0, false
}
