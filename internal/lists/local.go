package lists

import (
	"github.com/shoal/shoal/internal/spin"
)

// ClaimedLists is how many neighbours in an array a handle can push to in turn, and keep a claim on each.
const ClaimedLists = 4

// A Local is what one handle keeps between calls. One goroutine uses it at a time, with the lists of one bag. Make it
// with [Depot.NewLocal], and do not copy it after first use.
type Local[T any] struct {
	// Mark travels with each item. Push reads it, and a Pop that succeeds sets it. It is less than 2^64-1.
	Mark uint64
	// Again tells Push that the handle expects to make the list's next push too. That halves the cost of that push
	// if it is right, and wastes a slot and the reuse of a block if another handle comes first.
	Again bool
	// Clashes grows by one whenever a call loses a race or finds a lock held.
	Clashes int
	// Overrides grows by one whenever a push finds its claim overridden. Calls need not overlap for that.
	Overrides int

	lists *[]List[T] // a pointer, so that the handles that hold a Local are comparable
	// pushed and popped are the last visits to some lists, by their indexes.
	pushed, popped [ClaimedLists]visit[T]

	depot  *Depot[T]
	spares *block[T] // a batch of free blocks
	freed  int       // blocks added to spares since a batch last left

	setback  int         // blocks to go until lost races are forgotten
	company  spin.Gamble // on giveWay
	lag      spin.Gamble // on fallBack
	trust    spin.Gamble // on claiming ahead, which is lost while another handle pushes to the same list
	claiming bool        // whether the push in progress claims ahead
}

// Push adds an item to the i-th list.
func (l *Local[T]) Push(i int, item T) {
	v := &l.pushed[uint(i)%ClaimedLists]
	resume := v.index == i && v.state.is(claimed)
	if resume && v.top != nil {
		top, _ := v.top.Load()
		resume = top == v.block
	}
	if resume && v.publish(item, l.Mark, l.Again) {
		if !v.state.is(claimed) {
			v.forget()
			l.trust.Settle(true)
			l.progressed()
		}
		return
	}
	if resume && !v.state.is(claimed) {
		l.trust.Settle(false)
		l.Overrides++
	}
	l.claiming = l.Again && l.trust.Worth()
	if (*l.lists)[i].Push(item, l); !v.state.is(claimed) {
		v.forget()
	}
}

// Pop removes an item from the i-th list. It reports false only if that was empty at some moment during the call.
func (l *Local[T]) Pop(i int) (item T, ok bool) {
	v := &l.popped[uint(i)%ClaimedLists]
	if s := v.state; v.index == i && s.present() != 0 {
		b, slot := v.block, s.oldest() // a queue's head does not leave a block that holds an item
		if v.top != nil {
			b, _ = v.top.Load()
			if slot = s.youngest(); s.without(slot).spent(len(v.block.slots)) {
				b = nil // the list's own Pop unlinks the block
			}
		}
		if next := s.without(slot); b == v.block && b.change(s, next) {
			v.state = next
			item, l.Mark = b.slots[slot].take()
			return item, true
		}
		if v.overtaken() {
			l.giveWay((*l.lists)[i])
		}
	}
	return (*l.lists)[i].Pop(l)
}

// Release withdraws the claims and hands the free blocks to the depot. A Local that is dropped is simply collected.
func (l *Local[T]) Release() {
	for i := range l.pushed {
		l.pushed[i].withdraw()
	}
	l.handOver()
}
