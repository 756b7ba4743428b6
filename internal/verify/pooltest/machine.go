package pooltest

import (
	"context"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/fifo"
)

var (
	drawDoor     = rapid.SampledFrom([]Door{Handles, Direct})
	drawMethod   = rapid.SampledFrom([]method{one, batch, ranging, filling, selecting, tryOne})
	drawBounded  = rapid.OneOf(rapid.IntRange(1, 8), rapid.IntRange(120, 136), rapid.IntRange(1, 700))
	drawCapacity = rapid.OneOf(drawBounded, drawBounded, rapid.SampledFrom([]int{Unbounded, 1 << 20, math.MaxInt}))
)

func (s sources) matchesAMultiset(t *testing.T, cases int) {
	machines := []func(*rapid.T){
		s.words.machine, s.pointers.machine, s.interfaces.machine, s.empties.machine, s.pages.machine,
	}
	testkit.Property(t, cases, func(t *rapid.T) {
		rapid.SyncTest(t, machines[rapid.IntRange(0, len(machines)-1).Draw(t, "type")])
	})
}

// A model is what a pool is to calls that do not overlap.
type model struct {
	testkit.Multiset
	capacity int
	closed   bool
	// line has the items in their order, if that is promised.
	line    []uint64
	ordered bool
}

func (m *model) add(ids ...uint64) {
	if m.Add(ids...); m.ordered {
		m.line = append(m.line, ids...)
	}
}

func (m *model) remove(t *rapid.T, ids ...uint64) {
	for _, id := range ids {
		if !m.Remove(id) {
			t.Fatalf("got item %d, which the pool did not hold", id)
		}
		if m.ordered {
			if m.line[0] != id {
				t.Fatalf("got item %d, but %d is the oldest", id, m.line[0])
			}
			m.line = m.line[1:]
		}
	}
}

// look checks what a queue tells without moving an item. It is an action and no invariant, since asking for a channel
// takes the next call off its fast path.
func (source[T]) look(t *rapid.T, q Queue[T], m *model) {
	if q.Cap() != m.capacity {
		t.Fatalf("Cap is %d, want %d", q.Cap(), m.capacity)
	}
	notEmpty, notFull := ready(q.NotEmpty()), ready(q.NotFull())
	if notEmpty != (m.closed || m.Len() > 0) || notFull != (m.closed || m.Len() < m.capacity) {
		t.Fatalf("with %d items (closed: %t), NotEmpty is %t and NotFull %t", m.Len(), m.closed, notEmpty, notFull)
	}
}

// predict returns how many of n items a call moves, given that it can move at most limit without waiting. stop is
// the error of a call that can go no further and never will, and busy that of one that will not wait.
func predict(m method, ended bool, n, limit int, stop, busy error) (int, error) {
	switch {
	case ended && m != tryOne:
		return 0, context.Canceled
	case n <= limit:
		return n, nil
	case stop != nil:
		return limit, stop
	case m == tryOne:
		return limit, busy
	}
	return limit, context.DeadlineExceeded
}

func (m *model) put(how method, ended bool, n int) (int, error) {
	if m.closed {
		return predict(how, ended, n, 0, pools.ErrClosed, nil)
	}
	return predict(how, ended, n, m.capacity-m.Len(), nil, pools.ErrFull)
}

func (m *model) get(how method, ended bool, n int) (int, error) {
	if how == batch || how == filling {
		n = min(n, max(m.Len(), 1))
	}
	if m.closed {
		return predict(how, ended, n, m.Len(), pools.ErrClosed, nil)
	}
	return predict(how, ended, n, m.Len(), nil, pools.ErrEmpty)
}

// drawContext returns a context under which a call ends with the predicted error, and if that is no deadline, without
// waiting.
func drawContext(t *rapid.T, ended bool, predicted error) (context.Context, context.CancelFunc) {
	if !ended && predicted != context.DeadlineExceeded && rapid.Bool().Draw(t, "background") {
		return context.Background(), func() {}
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	if ended {
		cancel()
	}
	return ctx, cancel
}

// machine makes every call there is, one at a time, beside a model. Calls that must wait run into a deadline.
func (s source[T]) machine(t *rapid.T) {
	var (
		m         = model{capacity: drawCapacity.Draw(t, "capacity"), ordered: s.traits.has(ordered)}
		pool      = s.pool(t, m.capacity)
		senders   []Sender[T]
		receivers []Receiver[T]
		next      int
	)
	if m.capacity == Unbounded {
		m.capacity = math.MaxInt
	}
	drawCall := func(t *rapid.T) (how method, ended bool, n int) {
		return drawMethod.Draw(t, "method"), rapid.IntRange(0, 9).Draw(t, "ended") == 9, testkit.Count(t, 400)
	}
	put := func(t *rapid.T) {
		p := testkit.Pick(t, &senders, func() Sender[T] { return NewSender(pool, drawDoor.Draw(t, "door")) })
		how, ended, n := drawCall(t)
		if free := m.capacity - m.Len(); free < 1000 && rapid.IntRange(0, 3).Draw(t, "to the brim") == 3 {
			n = max(free+rapid.IntRange(-2, 2).Draw(t, "beyond"), 1)
		}
		want, wantErr := m.put(how, ended, n)
		ctx, cancel := drawContext(t, ended, wantErr)
		defer cancel()
		r := s.put(ctx, pool, p, how, testkit.IDs(next, n)...)
		if len(r.ids) != want || r.err != wantErr {
			t.Fatalf("put %d items with error %v, want %d and %v", len(r.ids), r.err, want, wantErr)
		}
		next += n
		m.add(s.AppendIDs(nil, s.Items(r.ids)...)...)
	}
	take := func(c Receiver[T], how method, ended bool, n int) {
		want, wantErr := m.get(how, ended, n)
		ctx, cancel := drawContext(t, ended, wantErr)
		defer cancel()
		start := time.Now()
		r := s.get(ctx, pool, c, how, n)
		if lingers := want < n && !m.closed; how == filling && wantErr == nil && lingers != (time.Since(start) == linger) {
			t.Fatalf("FillBatch took %v for %d of %d items (closed: %t)", time.Since(start), len(r.ids), n, m.closed)
		}
		if short := how == batch && len(r.ids) < want; len(r.ids) != want && !short || r.err != wantErr {
			t.Fatalf("got %d items with error %v, want %d and %v", len(r.ids), r.err, want, wantErr)
		}
		m.remove(t, r.ids...)
	}
	actions := map[string]func(*rapid.T){
		"put":  put,
		"look": func(t *rapid.T) { s.look(t, pool, &m) },
		"get": func(t *rapid.T) {
			c := testkit.Pick(t, &receivers, func() Receiver[T] { return NewReceiver(pool, drawDoor.Draw(t, "door")) })
			how, ended, n := drawCall(t)
			take(c, how, ended, n)
		},
		"retire": func(t *rapid.T) {
			switch what := rapid.IntRange(0, 15).Draw(t, "what"); {
			case what == 9:
				pool.Close()
				m.closed = true
			case what%2 == 0:
				testkit.Retire(t, &senders)
			default:
				testkit.Retire(t, &receivers)
			}
		},
		"": func(t *rapid.T) {
			if got := pool.Len(); got != m.Len() {
				t.Fatalf("Len is %d, want %d", got, m.Len())
			}
		},
	}
	if q, ok := pool.(*fifo.Queue[T]); ok {
		actions["force"] = func(t *rapid.T) {
			for range testkit.Count(t, 400) {
				s.force(t, q, &m, uint64(next))
				next++
			}
		}
	}
	t.Repeat(actions)
	take(NewReceiver(pool, Direct), tryOne, false, m.Len()+1)
}

func (s source[T]) force(t *rapid.T, q *fifo.Queue[T], m *model, id uint64) {
	var wantErr error
	if m.closed {
		wantErr = pools.ErrClosed
	}
	item := s.Make(id)
	dropped, ok, err := q.ForcePut(item)
	if err != wantErr || ok != (!m.closed && m.Len() == m.capacity) || !ok && s.ID(dropped) != 0 {
		t.Fatalf("ForcePut beside %d items (closed: %t) returned %d, %t and %v", m.Len(), m.closed, s.ID(dropped), ok, err)
	}
	if ok {
		m.remove(t, s.ID(dropped))
	}
	if err == nil {
		m.add(s.ID(item))
	}
}

// A waiter is a call that may be waiting.
type waiter struct {
	*pending
	puts   bool
	how    method
	ctx    context.Context
	cancel context.CancelFunc
}

// hadCause reports whether a call that has returned was entitled to its error.
func (w waiter) hadCause(closed bool) bool {
	switch w.err {
	case nil:
		return true
	case pools.ErrClosed:
		return closed
	case pools.ErrFull:
		return w.how == tryOne && w.puts
	case pools.ErrEmpty:
		return w.how == tryOne && !w.puts
	}
	return w.err == w.ctx.Err()
}

// nobodyWaitsInVain starts and cancels calls in any order. Whenever all have come to rest, a get may wait only if the
// pool is open and empty, and a put only if it is open and full. Each call's handle is dropped when it returns.
func (s sources) nobodyWaitsInVain(t *testing.T, cases int) {
	testkit.Property(t, cases, func(t *rapid.T) { rapid.SyncTest(t, s.words.waiters) })
}

func (s source[T]) waiters(t *rapid.T) {
	var (
		capacity = drawBounded.Draw(t, "capacity")
		pool     = s.pool(t, capacity)
		held     testkit.Multiset
		waiting  []waiter
		closed   bool
		next     = capacity
	)
	defer pool.Close()
	if rapid.Bool().Draw(t, "full") {
		held.Add(s.put(context.Background(), pool, NewSender(pool, Handles), batch, testkit.IDs(0, capacity)...).ids...)
	}
	start := func(t *rapid.T, puts bool) {
		door, how, id := drawDoor.Draw(t, "door"), drawMethod.Draw(t, "method"), uint64(next)
		next++
		ctx, cancel := context.Background(), context.CancelFunc(func() {})
		if rapid.Bool().Draw(t, "cancellable") {
			ctx, cancel = context.WithCancel(ctx)
		}
		waiting = append(waiting, waiter{puts: puts, how: how, ctx: ctx, cancel: cancel, pending: begin(func() result {
			switch {
			case puts:
				return s.put(ctx, pool, NewSender(pool, door), how, id)
			case how == batch:
				return s.get(ctx, pool, NewReceiver(pool, door), how, 3)
			}
			return s.get(ctx, pool, NewReceiver(pool, door), how, 1)
		})})
	}
	t.Repeat(map[string]func(*rapid.T){
		"put": func(t *rapid.T) { start(t, true) },
		"get": func(t *rapid.T) { start(t, false) },
		"disturb": func(t *rapid.T) {
			switch what := rapid.IntRange(0, 31).Draw(t, "what"); {
			case what == 21:
				pool.Close()
				closed = true
			case what == 22:
				runtime.GC() // the cleanups of dropped handles run outside the bubble
			case len(waiting) > 0:
				waiting[what%len(waiting)].cancel()
			}
		},
		"": func(t *rapid.T) {
			finished()
			for _, w := range waiting {
				if w.done.Load() && !w.hadCause(closed) {
					t.Fatalf("a call (put: %t) ended with error %v (closed: %t)", w.puts, w.err, closed)
				}
				if w.done.Load() && w.puts {
					held.Add(w.ids...)
				}
			}
			waiting = slices.DeleteFunc(waiting, func(w waiter) bool {
				missing := func(id uint64) bool { return !held.Remove(id) }
				if w.done.Load() && !w.puts && slices.ContainsFunc(w.ids, missing) {
					t.Fatalf("got items %v, not all of which were put", w.ids)
				}
				return w.done.Load()
			})
			if held.Len() > capacity {
				t.Fatalf("the pool holds %d items", held.Len())
			}
			for _, w := range waiting {
				if closed || w.puts && held.Len() < capacity || !w.puts && held.Len() > 0 {
					t.Fatalf("a call waits (put: %t) on a pool with %d items (closed: %t)", w.puts, held.Len(), closed)
				}
			}
		},
	})
}
