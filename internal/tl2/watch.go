package tl2

// A watch is one transaction's entry among the watchers of one lock.
type watch struct {
	link     // in one of the lists of its watchers
	watchers *watchers
	earlier  *watch // the owner's watch before this one
}

// A link is a member of a circular list. The list itself is one too, with no owner.
type link struct {
	prev, next *link
	owner      *transaction
}

func (l *link) init()       { l.prev, l.next = l, l }
func (l *link) empty() bool { return l.next == l }

func (l *link) insertAfter(prev *link) {
	l.prev, l.next = prev, prev.next
	l.prev.next, l.next.prev = l, l
}

func (l *link) remove() { l.prev.next, l.next.prev = l.next, l.prev }

// takeAll appends the members of another list, which must have some, and leaves that empty.
func (l *link) takeAll(other *link) {
	other.next.prev, other.prev.next = l.prev, l
	l.prev.next, l.prev = other.next, other.prev
	other.init()
}

// A watchSet holds the watches of one transaction.
type watchSet struct {
	latest *watch
	room   []watch // where the latest lie. A full array is replaced and not copied, since lists point into it.
}

const fewestWatches = 4

// newWatch returns a watch that the caller must put on one of the lists, while it holds their stripe's mutex.
func (t *transaction) newWatch(all *watchers) *link {
	s := &t.watches
	if len(s.room) == cap(s.room) {
		s.room = make([]watch, 0, max(min(2*cap(s.room), smallSet), fewestWatches))
	}
	s.room = s.room[:len(s.room)+1]
	w := &s.room[len(s.room)-1]
	w.owner, w.watchers, w.earlier, s.latest = t, all, s.latest, w
	return &w.link
}

// unwatch ends all watches. After that no other transaction can reach this one through them.
func (t *transaction) unwatch() {
	s := &t.watches
	for w := s.latest; w != nil; w = w.earlier {
		all := w.watchers
		stripe := all.stripe
		stripe.mu.Lock()
		wasFirst := all.due.next == &w.link
		if w.remove(); wasFirst {
			t.rouseFirst(all)
		}
		all.tidy()
		stripe.mu.Unlock()
	}
	s.latest, s.room = nil, truncate(s.room, 0)
	t.wakeRoused()
}
