package testkit

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"
)

// An Outcome is a call together with how it ended.
type Outcome string

// The outcomes that a History knows.
const (
	Accepted Outcome = "put"
	Full     Outcome = "put: full"
	Refused  Outcome = "put: closed"
	Taken    Outcome = "get"
	Empty    Outcome = "get: empty"
	Drained  Outcome = "get: closed"
	Closed   Outcome = "close"
)

func (o Outcome) isPut() bool { return o == Accepted || o == Full || o == Refused }

// A History records calls that overlap, to check that a multiset with a capacity and a closed flag could have
// answered them one at a time. A bag is such a multiset that is never full or closed.
type History struct {
	clock atomic.Int64
	calls [][]*call // by client
}

type call struct {
	client     int
	start, end int64
	outcome    Outcome
	id         uint64
	// racing is set for a call that began before any Close had returned.
	racing bool
	// inFlight is the number of other clients that had an item in a call during this one.
	inFlight int
	// besideRacingPut is set if a racing put was in progress during this call.
	besideRacingPut bool
}

// NewHistory returns a history for clients 0 to n-1, each of which makes one call at a time.
func NewHistory(n int) *History { return &History{calls: make([][]*call, n)} }

// Record makes a call, which returns its outcome and the ID of the item that it moved.
func (h *History) Record(client int, do func() (Outcome, uint64)) {
	c := &call{client: client, start: h.clock.Add(1)}
	c.outcome, c.id = do()
	c.end = h.clock.Add(1)
	h.calls[client] = append(h.calls[client], c)
}

// Check fails the test unless the history is linearizable, with the leeway that pools have for calls in progress.
// A capacity of 0 means none.
func (h *History) Check(t testing.TB, capacity int) {
	t.Helper()
	if capacity == 0 {
		capacity = math.MaxInt
	}
	calls := slices.Concat(h.calls...)
	h.noteOverlaps(calls)
	operations := make([]porcupine.Operation, len(calls))
	for i, c := range calls {
		operations[i] = porcupine.Operation{ClientId: c.client, Input: c, Call: c.start, Return: c.end}
	}
	model := porcupine.Model{
		Init: func() any { return contents{} },
		Step: func(state, input, _ any) (bool, any) { return state.(contents).step(input.(*call), capacity) },
		Equal: func(a, b any) bool {
			x, y := a.(contents), b.(contents)
			return x.closed == y.closed && x.drained == y.drained && slices.Equal(x.ids, y.ids)
		},
	}
	if porcupine.CheckOperations(model, operations) {
		return
	}
	_, info := porcupine.CheckOperationsVerbose(model, operations, 0)
	explained := 0
	for _, order := range info.PartialLinearizations()[0] {
		explained = max(explained, len(order))
	}
	t.Errorf("the history is not linearizable beyond %d of its %d calls:\n%s", explained, len(calls),
		excerpt(calls, explained))
}

func (h *History) noteOverlaps(calls []*call) {
	closedAt := int64(math.MaxInt64)
	for _, c := range calls {
		if c.outcome == Closed {
			closedAt = min(closedAt, c.end)
		}
	}
	for _, c := range calls {
		c.racing = c.start < closedAt
		for client, others := range h.calls {
			if client == c.client {
				continue
			}
			first, _ := slices.BinarySearchFunc(others, c.start, func(o *call, at int64) int { return int(o.end - at) })
			carries := false
			for _, o := range others[first:] {
				if o.start > c.end {
					break
				}
				carries = carries || o.outcome.isPut() || o.outcome == Taken
				c.besideRacingPut = c.besideRacingPut || o.outcome.isPut() && o.start < closedAt
			}
			if carries {
				c.inFlight++
			}
		}
	}
}

// contents is the model's state. Steps share ids, and never change it.
type contents struct {
	ids             []uint64 // sorted
	closed, drained bool
}

func (s contents) step(c *call, capacity int) (legal bool, next contents) {
	at, held := slices.BinarySearch(s.ids, c.id)
	switch c.outcome {
	case Accepted:
		legal = c.racing && !s.drained && len(s.ids) < capacity
		s.ids = slices.Insert(slices.Clone(s.ids), at, c.id)
	case Full:
		legal = c.racing && len(s.ids)+c.inFlight >= capacity
	case Refused:
		legal = s.closed
	case Taken:
		if legal = held; legal {
			s.ids = slices.Delete(slices.Clone(s.ids), at, at+1)
		}
	case Empty:
		legal = len(s.ids) == 0 && !s.drained && (!s.closed || c.besideRacingPut)
	case Drained:
		legal, s.drained = len(s.ids) == 0 && s.closed, true
	case Closed:
		legal, s.closed = true, true
	}
	return legal, s
}

// excerpt lists the calls that ended around the n-th.
func excerpt(calls []*call, n int) string {
	slices.SortFunc(calls, func(a, b *call) int { return int(a.end - b.end) })
	var text strings.Builder
	for _, c := range calls[max(n-20, 0):min(n+10, len(calls))] {
		fmt.Fprintf(&text, "\t%5d to %5d, client %d: %s", c.start, c.end, c.client, c.outcome)
		if c.outcome == Accepted || c.outcome == Taken {
			fmt.Fprint(&text, " ", c.id)
		}
		fmt.Fprintln(&text)
	}
	return text.String()
}
