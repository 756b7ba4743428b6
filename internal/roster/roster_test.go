package roster

import (
	"slices"
	"sync/atomic"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

type entry struct{ gone atomic.Bool }

func (e *entry) Gone() bool { return e.gone.Load() }

func TestMembersStayListedUntilTheyLeave(t *testing.T) {
	var r Roster[*entry]
	const goroutines, kept = 4, 10
	testkit.Together(t, goroutines, func(int) {
		var mine []*entry
		for range testkit.Scale(20_000) + kept {
			e := new(entry)
			_, before := r.Edition()
			r.Add(e)
			mine = append(mine, e)
			if listed, after := r.Edition(); after <= before || !slices.Contains(listed, mine[0]) || !slices.Contains(listed, e) {
				t.Error("a member is missing, or the edition did not grow")
				return
			}
			if len(mine) > kept {
				mine[0].gone.Store(true)
				r.Left()
				mine = mine[1:]
			}
		}
	})
	live := 0
	for _, e := range r.Members() {
		if !e.Gone() {
			live++
		}
	}
	if n := len(r.Members()); live != goroutines*kept || n > 2*live+goroutines {
		t.Errorf("%d are listed and %d of them live, want %d live and about twice that at most", n, live, goroutines*kept)
	}
}

// A busy entry runs a function whenever a sweep looks at it.
type busy struct {
	gone   bool
	looked func()
}

func (b *busy) Gone() bool {
	b.looked()
	return b.gone
}

func TestASweepDoesNotStartAgainForAnAdd(t *testing.T) {
	var r Roster[*busy]
	looks := 0
	r.Add(&busy{looked: func() {
		if looks++; looks < 100 {
			r.Add(&busy{looked: func() {}})
		}
	}})
	r.Add(&busy{gone: true, looked: func() {}})
	if r.Left(); looks != 1 || len(r.Members()) != 2 {
		t.Errorf("the sweep began %d times and left %d members, want the first and the one added", looks, len(r.Members()))
	}
}
