package work

import (
	"slices"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/gear"
	"github.com/shoal/shoal/pools/work/internal/deque"
)

// A stock is a deque that can be listed on the board.
type stock[T any] struct {
	// listed is 1 while the stock is on the board, except during a sweep. It is written under the run's lock.
	listed atomics.Word
	deque.Deque[T]
	// place is the stock's index on the board. The run's lock guards it.
	place int
}

// unlisted follows a push, and reports whether the owner must offer the stock.
func (s *stock[T]) unlisted() bool { return s.listed.Load() == 0 }

// A board lists the stocks that may hold items, so that the cost of a search follows those and not the number of
// workers. The run's lock guards it.
type board[T any] struct {
	notices   []notice[T]
	turn      int    // index of the notice that was looked at last
	draws     uint64 // how often workers were sent to the roots
	downshift gear.Downshift
}

type notice[T any] struct {
	stock *stock[T]
	since uint64 // draws, when the stock was last known to be empty
}

func (b *board[T]) add(s *stock[T]) {
	if s.unlisted() {
		s.listed.Store(1)
		s.place = len(b.notices)
		b.notices = append(b.notices, notice[T]{s, b.draws})
	}
}

// withdraw takes a stock off the board whose owner is known not to be pushing.
func (b *board[T]) withdraw(s *stock[T]) {
	if s.listed.Swap(0) != 0 {
		b.remove(s)
	}
}

func (b *board[T]) remove(s *stock[T]) {
	last := len(b.notices) - 1
	b.notices[s.place] = b.notices[last]
	b.notices[s.place].stock.place = s.place
	b.notices = b.notices[:last]
}

func (b *board[T]) next() notice[T] {
	b.turn = (b.turn + 1) % len(b.notices)
	return b.notices[b.turn]
}

// choose returns a stock that seems to hold items, or nil, for the owner of the empty stock own.
//
// Roots come first, since taking them disturbs nobody. But they may be endless, so a worker that has not run out while
// all others did twice is helped instead.
func (b *board[T]) choose(own, roots *stock[T]) *stock[T] {
	if !own.unlisted() {
		b.notices[own.place].since = b.draws
	}
	if !roots.unlisted() && roots.Len() > 0 {
		if n := b.next(); n.stock != roots && b.draws-n.since > 2*uint64(len(b.notices)) && n.stock.Len() > 0 {
			return n.stock
		}
		b.draws++
		return roots
	}
	for range b.notices {
		if s := b.next().stock; s.Len() > 0 {
			return s
		}
	}
	return nil
}

// sweep takes the empty stocks off the board. It returns one of the others, or nil if the board is now clear.
func (b *board[T]) sweep() (stocked *stock[T]) {
	// The store to listed must precede the look at the deque, as a push precedes the owner's load of listed.
	for _, n := range b.notices {
		n.stock.listed.Store(0)
		n.stock.Ask(&b.downshift)
	}
	b.downshift.Finish()
	for _, n := range slices.Backward(b.notices) {
		if n.stock.Empty() {
			b.remove(n.stock)
		} else {
			n.stock.listed.Store(1)
			stocked = n.stock
		}
	}
	return stocked
}
