package testkit

import (
	"sync"
	"testing"
)

// A Ledger compares what went in with what came out. Each goroutine hands in its list when it has finished, so that
// keeping count adds no synchronization to the calls under test. IDs that go in must be small enough to index a slice.
type Ledger struct {
	mu       sync.Mutex
	put, got [][]uint64
}

// Put records items that were accepted. It keeps the slice.
func (l *Ledger) Put(ids ...uint64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.put = append(l.put, ids)
}

// Got records items that were returned. It keeps the slice.
func (l *Ledger) Got(ids ...uint64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.got = append(l.got, ids)
}

// Check fails the test unless every item came out as often as it went in.
func (l *Ledger) Check(t testing.TB) {
	t.Helper()
	l.mu.Lock()
	defer l.mu.Unlock()
	var owed []int32
	for _, ids := range l.put {
		for _, id := range ids {
			for id >= uint64(len(owed)) {
				owed = append(owed, 0)
			}
			owed[id]++
		}
	}
	var extra, lost []uint64
	for _, ids := range l.got {
		for _, id := range ids {
			if id < uint64(len(owed)) && owed[id] > 0 {
				owed[id]--
			} else {
				extra = append(extra, id)
			}
		}
	}
	for id, n := range owed {
		for range n {
			lost = append(lost, uint64(id))
		}
	}
	if len(extra) > 0 {
		t.Errorf("%d items came out twice, damaged or unasked, such as %v", len(extra), extra[:min(len(extra), 8)])
	}
	if len(lost) > 0 {
		t.Errorf("%d items were lost, such as %v", len(lost), lost[:min(len(lost), 8)])
	}
}

// A Multiset is the plain model of a bag's contents. The zero Multiset is empty.
type Multiset struct {
	counts map[uint64]int
	size   int
}

// Len returns the number of items.
func (m *Multiset) Len() int { return m.size }

// Add adds items.
func (m *Multiset) Add(ids ...uint64) {
	if m.counts == nil {
		m.counts = map[uint64]int{}
	}
	for _, id := range ids {
		m.counts[id]++
	}
	m.size += len(ids)
}

// Remove removes one item, and reports whether it was there.
func (m *Multiset) Remove(id uint64) bool {
	if m.counts[id] == 0 {
		return false
	}
	m.counts[id]--
	m.size--
	return true
}
