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
	return &Stealing{lists.NewArray[uint64](consumers, kind), lists.NewDepot[uint64]()}
}

// A Handle puts and gets for one goroutine.
type Handle struct {
	_      atomics.Pad
	lists  []lists.List[uint64] // its own first, then its victims
	spares lists.Spares[uint64]
	_      atomics.Pad
}

// Handle returns a handle for the i-th producer or the i-th consumer, which share a list.
func (s *Stealing) Handle(i int) *Handle {
	h := &Handle{spares: s.depot.Spares()}
	for step := range s.lists {
		h.lists = append(h.lists, s.lists[(i+step)%len(s.lists)])
	}
	return h
}

// Put adds an item to the handle's own list.
func (h *Handle) Put(item uint64) { h.lists[0].Push(item, &h.spares) }

// Get returns an item, or false if it found none in any list.
func (h *Handle) Get() (uint64, bool) {
	for _, list := range h.lists {
		if item, ok := list.Pop(&h.spares); ok {
			return item, true
		}
	}
	return 0, false
}
