package pools

// A list is a doubly linked list whose links lie inside its members, so that joining allocates nothing.
type list[V any] struct {
	first, last *link[V]
	len         int
}

type link[V any] struct {
	prev, next *link[V]
	member     *V // nil outside a list
}

func (k *link[V]) listed() bool { return k.member != nil }

func (l *list[V]) push(k *link[V], member *V) {
	k.prev, k.member = l.last, member
	if l.last != nil {
		l.last.next = k
	} else {
		l.first = k
	}
	l.last = k
	l.len++
}

func (l *list[V]) remove(k *link[V]) {
	if k.prev != nil {
		k.prev.next = k.next
	} else {
		l.first = k.next
	}
	if k.next != nil {
		k.next.prev = k.prev
	} else {
		l.last = k.prev
	}
	*k = link[V]{}
	l.len--
}

// all yields the members, oldest first. The one that was yielded may be removed.
func (l *list[V]) all(yield func(*V) bool) {
	for k := l.first; k != nil; {
		member := k.member
		if k = k.next; !yield(member) {
			return
		}
	}
}
