package everyday

import (
	"strings"
	"sync"
)

// marks is how many different items there are. Item n has the mark n % marks, which costs next to nothing to put in
// and to read, for every type.
const marks = 1024

// A record is the struct of 56 bytes.
type record struct {
	name    string
	payload []byte
	id      int
	flags   uint64
}

var (
	text    = strings.Repeat("x", marks)
	payload = []byte(text)
	numbers = func() (all [marks]int) {
		for i := range all {
			all[i] = i
		}
		return all
	}()
)

// A tally is the count of some items, the sum of their marks, and the sum of the marks' squares.
type tally struct{ count, sum, squares uint64 }

func (t tally) with(mark int) tally {
	return tally{t.count + 1, t.sum + uint64(mark), t.squares + uint64(mark*mark)}
}

// tallyOf returns the tally of items 0 to n-1.
func tallyOf(n int) (t tally) {
	for i := range n {
		t = t.with(i % marks)
	}
	return t
}

// A total collects the tallies of a program's consumers.
type total struct {
	mu sync.Mutex
	tally
}

func (t *total) add(part tally) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.tally = tally{t.count + part.count, t.sum + part.sum, t.squares + part.squares}
}

// share returns which of n items producer p puts.
func (c Cell) share(p, n int) (from, to uint) {
	at := func(p int) uint { return uint(int64(n) * int64(p) / int64(c.Producers)) }
	return at(p), at(p + 1)
}
