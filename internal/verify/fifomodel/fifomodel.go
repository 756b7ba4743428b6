// Package fifomodel checks that calls which overlap could have been answered one at a time by a plain FIFO queue with
// a capacity and a closed flag. Unlike the model of a pool, it gives no leeway to calls in progress.
package fifomodel

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/anishathalye/porcupine"

	"github.com/shoal/shoal/pools/fifo"
)

// A Call is what one client did between two moments. A batch has a step for each item; they take effect in their
// order, and other calls may come between them. One call precedes another if its End is less than that one's Start.
type Call struct {
	Client     int // below MaxClients; it makes one call at a time, and they are listed in that order
	Start, End int64
	Steps      []Step
}

// MaxClients is how many clients a history may have.
const MaxClients = 8

// A Step takes effect at a single moment.
type Step struct {
	text  string
	value uint64
	apply func(q *queue) (legal bool)
	takes []uint64 // the item that it removes, if any
}

// queue is the model's state. Copies share items, so a step never changes an element.
type queue struct {
	items    []uint64
	capacity int
	closed   bool
	steps    [MaxClients]int // how many each client has taken
	takers   map[uint64]*turn
}

func (q *queue) full() bool { return len(q.items) == q.capacity }

func (q *queue) push(id uint64) bool {
	// An item may not go behind one that surely leaves later. The gets would show that too, but only after every
	// order of the puts in between had been tried.
	taker := q.takers[id]
	stays := func(ahead uint64) bool { return taker != nil && taker.precedes(q.takers[ahead]) }
	legal := !q.closed && !q.full() && !slices.ContainsFunc(q.items, stays)
	q.items = append(slices.Clip(q.items), id)
	return legal
}

func (q *queue) pop(id uint64) bool {
	if len(q.items) == 0 || q.items[0] != id {
		return false
	}
	q.items = q.items[1:]
	return true
}

// Put returns the steps of a put that had these items accepted, and then ended with err.
func Put(accepted []uint64, err error) (steps []Step) {
	for _, id := range accepted {
		steps = append(steps, Step{"put", id, func(q *queue) bool { return q.push(id) }, nil})
	}
	switch err {
	case fifo.ErrFull:
		steps = append(steps, Step{"put: full", 0, func(q *queue) bool { return q.full() && !q.closed }, nil})
	case fifo.ErrClosed:
		steps = append(steps, Step{"put: closed", 0, func(q *queue) bool { return q.closed }, nil})
	}
	return steps
}

// Get is Put for a get.
func Get(taken []uint64, err error) (steps []Step) {
	for _, id := range taken {
		steps = append(steps, Step{"get", id, func(q *queue) bool { return q.pop(id) }, []uint64{id}})
	}
	if closed := err == fifo.ErrClosed; closed || err == fifo.ErrEmpty {
		steps = append(steps, Step{"get: " + err.Error(), 0, func(q *queue) bool {
			return len(q.items) == 0 && q.closed == closed
		}, nil})
	}
	return steps
}

// Replace returns the step of a ForcePut that dropped an item.
func Replace(id, dropped uint64) []Step {
	apply := func(q *queue) bool { return q.full() && q.pop(dropped) && q.push(id) }
	return []Step{{"replace the oldest by", id, apply, []uint64{dropped}}}
}

// Len returns the step of a Len that returned n.
func Len(n int) []Step {
	return []Step{{"len", uint64(n), func(q *queue) bool { return len(q.items) == n }, nil}}
}

// Close returns the step of a Close.
func Close() []Step {
	return []Step{{"close", 0, func(q *queue) bool { q.closed = true; return true }, nil}}
}

// A turn is a step in its place in a history.
type turn struct {
	Step
	client, number int
	start, end     int64
}

// precedes reports whether t must take effect before other. A nil turn never does.
func (t *turn) precedes(other *turn) bool {
	return other == nil || t.end < other.start || t.client == other.client && t.number < other.number
}

// Check returns an error unless the history is linearizable. No item may be put twice.
func Check(calls []Call, capacity int) error {
	var (
		operations []porcupine.Operation
		steps      [MaxClients]int
		takers     = map[uint64]*turn{}
	)
	for _, c := range calls {
		for _, s := range c.Steps {
			input := &turn{s, c.Client, steps[c.Client], c.Start, c.End}
			for _, id := range s.takes {
				takers[id] = input
			}
			operations = append(operations, porcupine.Operation{Input: input, Call: c.Start, Return: c.End})
			steps[c.Client]++
		}
	}
	model := porcupine.Model{
		Init: func() any { return &queue{capacity: capacity, takers: takers} },
		Step: func(state, input, _ any) (bool, any) {
			q, t := *state.(*queue), input.(*turn)
			q.steps[t.client]++
			return q.steps[t.client] == t.number+1 && t.apply(&q), &q
		},
		// Only states after the same steps are compared.
		Equal: func(a, b any) bool { return slices.Equal(a.(*queue).items, b.(*queue).items) },
	}
	if porcupine.CheckOperations(model, operations) {
		return nil
	}
	_, info := porcupine.CheckOperationsVerbose(model, operations, 0)
	explained := 0
	for _, order := range info.PartialLinearizations()[0] {
		explained = max(explained, len(order))
	}
	return fmt.Errorf("no FIFO queue explains more than %d of the %d steps:\n%s", explained, len(operations),
		around(operations, explained))
}

// around lists the steps that ended around the n-th.
func around(operations []porcupine.Operation, n int) string {
	slices.SortStableFunc(operations, func(a, b porcupine.Operation) int { return cmp.Compare(a.Return, b.Return) })
	var text strings.Builder
	for _, op := range operations[max(n-20, 0):min(n+10, len(operations))] {
		t := op.Input.(*turn)
		fmt.Fprintf(&text, "\t%5d to %5d, client %d: %s %d\n", op.Call, op.Return, t.client, t.text, t.value)
	}
	return text.String()
}
