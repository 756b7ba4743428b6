package pooltest

import (
	"context"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

// cast is the number of senders, and of receivers, in a scene.
const cast = 8

// A scene is one check on one pool. When it ends, every item that went in through its methods must have come out
// once.
type scene struct {
	*testing.T
	setting
	suite sources
	pool  Queue[uint64]
	// The first two senders and receivers have made the setting's run, and the very first ones made it last.
	senders   [cast]Sender[uint64]
	receivers [cast]Receiver[uint64]
	// variant differs between settings. A check that tries several things begins with this one, because only the
	// first finds the handles as the run left them.
	variant int
	ledger  testkit.Ledger
	lastID  int
}

func (s sources) stage(t *testing.T, set setting, variant int, play func(*scene)) {
	sc := &scene{T: t, setting: set, suite: s, variant: variant / 2}
	sc.reset()
	defer func() { sc.pool.Close() }() // so that a failure leaves nobody waiting
	play(sc)
	sc.settle()
}

// reset gives the scene a new pool.
func (sc *scene) reset() {
	sc.pool = sc.suite.words.pool(sc, sc.capacity)
	for i := cast - 1; i >= 0; i-- {
		sc.senders[i], sc.receivers[i] = NewSender(sc.pool, sc.door), NewReceiver(sc.pool, sc.door)
		if i < 2 {
			sc.warm(sc.senders[i], sc.receivers[i])
		}
	}
}

// warm makes the setting's run. It leaves the pool empty, but never finds it empty or full, which might slow the
// handles down again.
func (sc *scene) warm(p Sender[uint64], c Receiver[uint64]) {
	step := min(max(sc.room()/4, 1), 50)
	for moved := 0; moved < sc.run; moved += step {
		for range step {
			if err := p.TryPut(0); err != nil {
				sc.Fatalf("TryPut after %d items: %v", moved, err)
			}
		}
		for range step {
			if _, err := c.TryGet(); err != nil {
				sc.Fatalf("TryGet after %d items: %v", moved, err)
			}
		}
	}
}

// settle closes the pool, takes what is left and checks the ledger.
func (sc *scene) settle() {
	sc.Helper()
	sc.pool.Close()
	left := sc.pool.Len()
	sc.expect("draining the closed pool", sc.get(sc.Context(), 0, tryOne, left+1), left, pools.ErrClosed)
	if sc.ledger.Check(sc); sc.Failed() {
		sc.FailNow()
	}
	sc.ledger, sc.lastID = testkit.Ledger{}, 0
}

// room returns the capacity, or for an unbounded pool a number of items that serves as well.
func (sc *scene) room() int {
	if sc.capacity == Unbounded {
		return 2000
	}
	return sc.capacity
}

// fresh returns n new IDs. Only the scene's own goroutine may call it.
func (sc *scene) fresh(n int) []uint64 {
	sc.lastID += n
	return testkit.IDs(sc.lastID-n+1, n)
}

func (sc *scene) put(ctx context.Context, sender int, m method, ids []uint64) result {
	r := sc.suite.words.put(ctx, sc.pool, sc.senders[sender], m, ids...)
	sc.ledger.Put(r.ids...)
	return r
}

func (sc *scene) get(ctx context.Context, receiver int, m method, n int) result {
	r := sc.suite.words.get(ctx, sc.pool, sc.receivers[receiver], m, n)
	sc.ledger.Got(r.ids...)
	return r
}

// add puts n items for which there is room.
func (sc *scene) add(sender int, m method, n int) {
	sc.Helper()
	if n > 0 {
		sc.expect("a put with room to spare", sc.put(sc.Context(), sender, m, sc.fresh(n)), n, nil)
	}
}

// remove takes n items that are there.
func (sc *scene) remove(receiver int, m method, n int) {
	sc.Helper()
	for n > 0 {
		r := sc.get(sc.Context(), receiver, m, n)
		if r.err != nil {
			sc.Fatalf("a get failed with %d items still to come: %v", n-len(r.ids), r.err)
		}
		n -= len(r.ids)
	}
}

// waitingPut starts a put of n items that must come to wait.
func (sc *scene) waitingPut(ctx context.Context, sender int, m method, n int) *pending {
	sc.Helper()
	ids := sc.fresh(n)
	return sc.waiting("a put into a full pool", func() result { return sc.put(ctx, sender, m, ids) })
}

// waitingGet starts a get of one item that must come to wait.
func (sc *scene) waitingGet(ctx context.Context, receiver int, m method) *pending {
	sc.Helper()
	return sc.waiting("a get from an empty pool", func() result { return sc.get(ctx, receiver, m, 1) })
}

func (sc *scene) waiting(what string, call func() result) *pending {
	sc.Helper()
	p := begin(call)
	if p.done.Load() {
		sc.Fatalf("%s did not wait, but moved %d items with error %v", what, len(p.ids), p.err)
	}
	return p
}

// expect compares errors with ==, since a pool never wraps them.
func (sc *scene) expect(what string, r result, items int, err error) {
	sc.Helper()
	if len(r.ids) != items || r.err != err {
		sc.Fatalf("%s moved %d items with error %v, want %d and %v", what, len(r.ids), r.err, items, err)
	}
}

// expectWoken is expect for a call that was waiting.
func (sc *scene) expectWoken(what string, p *pending, items int, err error) {
	sc.Helper()
	if finished(p) == 0 {
		sc.Fatalf("%s is still waiting", what)
	}
	sc.expect(what, p.result, items, err)
}

func (sc *scene) expectLen(want int) {
	sc.Helper()
	if got := sc.pool.Len(); got != want {
		sc.Fatalf("Len is %d with no call in progress, want %d", got, want)
	}
}

// countWaits returns a check that Stats, where there are any, have counted a wait meanwhile.
func (sc *scene) countWaits() (check func()) {
	pool, ok := sc.pool.(*pools.Pool[uint64])
	if !ok {
		return func() {}
	}
	before := pool.Stats().Waits
	return func() {
		if pool.Stats().Waits == before {
			sc.Error("Stats.Waits did not count the waits")
		}
	}
}

// lasting returns a context that does not end during the scene. Every other one could, which a pool may treat
// differently.
func (sc *scene) lasting(i int) context.Context {
	if i%2 == 0 {
		return context.Background()
	}
	return sc.Context()
}

// variants calls try with every pair of a method that waits and any method.
func (sc *scene) variants(try func(ctx context.Context, waiter, waker method)) {
	for i := range 2 * waitingMethods * methods {
		i += sc.variant
		try(sc.lasting(i/(waitingMethods*methods)+sc.variant), method(i%waitingMethods), method(i%methods))
	}
}
