package cafe

import (
	"reflect"

	"github.com/shoal/shoal/internal/sched"
)

// maxInline is the size in bytes of the largest item that a level has room for. Larger ones are allocated one by
// one, because most of a tree's places are empty most of the time.
const maxInline = 128

// A level is one row of a tree. The children of node i are nodes 2i and 2i+1 of the next row.
type level[T any] struct {
	nodes []node
	// Either items or boxes has a place for each node. It belongs to the producer that reserved the node until
	// that publishes it, and then to the consumer that claims it.
	items []T
	boxes []*T
}

func newLevel[T any](nodes []node) level[T] {
	if reflect.TypeFor[T]().Size() > maxInline {
		return level[T]{nodes: nodes, boxes: make([]*T, len(nodes))}
	}
	return level[T]{nodes: nodes, items: make([]T, len(nodes))}
}

func (l *level[T]) store(i uint, item T) {
	if l.boxes != nil {
		box := new(T)
		*box = item
		exchange(l.boxes, i, box)
		return
	}
	exchange(l.items, i, item)
}

// remove returns an item, and leaves nothing that would keep it alive.
func (l *level[T]) remove(i uint) T {
	if l.boxes != nil {
		return *exchange(l.boxes, i, nil)
	}
	var zero T
	return exchange(l.items, i, zero)
}

func exchange[E any](places []E, i uint, next E) (old E) {
	if sched.Simulated {
		sched.Writes(places[i : i+1])
	}
	old, places[i] = places[i], next
	return old
}
