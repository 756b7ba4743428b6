package lists

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// A locked is a chain of blocks behind a mutex. It pops at the front, and pushes at the back if it is a queue.
// It makes no use of the blocks' states.
type locked[T any] struct {
	Counts
	// due is the mark of the next item, if there is one. The holder of the lock writes it.
	due  atomics.Word
	fifo bool

	mu          sched.Mutex
	front, back *block[T] // the blocks of the next pop and of the last push; nil before the first push
	taken       int       // slots of a queue's front that have been popped
	filled      int       // slots of back that have been pushed; all other blocks are full
	_           atomics.Pad
}

func (l *locked[T]) lock(local *Local[T]) {
	if !l.mu.TryLock() {
		local.Clashes++
		l.mu.Lock()
	}
}

func (l *locked[T]) Push(item T, local *Local[T]) {
	l.lock(local)
	if l.back == nil || l.filled == len(l.back.slots) {
		l.grow(local.newBlock())
	}
	l.back.slots[l.filled].fill(item, local.Mark)
	l.filled++
	if !l.fifo || l.Len() == 0 {
		l.due.StoreRelaxed(local.Mark)
	}
	l.Pushed()
	l.mu.Unlock()
}

func (l *locked[T]) grow(b *block[T]) {
	if l.fifo && l.back != nil {
		l.back.under.StoreRelease(b)
	} else {
		b.under.StoreRelease(l.front)
		l.front = b
	}
	l.back, l.filled = b, 0
}

func (l *locked[T]) Pop(local *Local[T]) (item T, ok bool) {
	if l.Len() == 0 {
		return item, false
	}
	l.lock(local)
	if ok = l.Len() > 0; ok {
		item, local.Mark = l.next().take()
		l.Popped()
		l.shrink(local)
	}
	l.mu.Unlock()
	return item, ok
}

// next returns the slot of the next pop, in a list that is not empty.
func (l *locked[T]) next() *slot[T] {
	if l.fifo {
		return &l.front.slots[l.taken]
	}
	return &l.front.slots[l.filled-1]
}

// shrink steps over the slot that was popped. It keeps the last block.
func (l *locked[T]) shrink(local *Local[T]) {
	if l.Len() == 0 {
		l.taken, l.filled = 0, 0
		return
	}
	if l.fifo {
		l.taken++
	} else {
		l.filled--
	}
	if old := l.front; l.taken == len(old.slots) || l.filled == 0 {
		l.front, l.taken = old.under.Load(), 0
		if !l.fifo {
			l.back, l.filled = l.front, len(l.front.slots)
		}
		old.under.StoreRelease(nil)
		local.free(old)
	}
	mark, _ := l.next().mark()
	l.due.StoreRelaxed(mark)
}

func (l *locked[T]) Due() (mark uint64, ok bool) { return l.due.Load(), l.Len() > 0 }
