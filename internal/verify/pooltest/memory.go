package pooltest

import (
	"context"
	"runtime"
	"testing"
	"testing/synctest"
	"weak"

	"github.com/shoal/shoal/internal/verify/bagtest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

// waitingKeepsNothingAlive passes items and slices through calls that wait, whose records a pool may keep for reuse.
func (s sources) waitingKeepsNothingAlive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var w watcher
		for _, capacity := range []int{1, 200} {
			for _, door := range []Door{Handles, Direct} {
				pool := s.pointers.pool(t, capacity)
				p, c := NewSender(pool, door), NewReceiver(pool, door)
				defer runtime.KeepAlive([]any{pool, p, c})
				testkit.Aside(t, func() { w.passThrough(t, p, c, capacity) })
			}
		}
		runtime.GC()
		for _, alive := range w {
			if what := alive(); what != "" {
				t.Errorf("the pool keeps %s alive", what)
			}
		}
	})
}

func (s sources) abandonedChannelsTakeNoMemory(t *testing.T) {
	const asks = 20_000 // of about 100 bytes each, if each were kept
	empty, full := s.words.pool(t, 200), s.words.pool(t, 200)
	s.words.put(t.Context(), full, NewSender(full, Handles), batch, make([]uint64, 200)...)
	before := testkit.Heap()
	for range asks {
		empty.NotEmpty()
		full.NotFull()
	}
	testkit.Gauge(testkit.Heap).Returns(t, before, 256<<10, "channels were asked for and abandoned")
	runtime.KeepAlive([]any{empty, full})
}

// A watcher lists things that should be collected. Each function names its thing if that is still there.
type watcher []func() string

func watch[V any](w *watcher, what string, v *V) *V {
	pointer := weak.Make(v)
	*w = append(*w, func() string {
		if pointer.Value() == nil {
			return ""
		}
		return what
	})
	return v
}

func (w *watcher) passThrough(t *testing.T, p Sender[*testkit.Box], c Receiver[*testkit.Box], capacity int) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	box := func(what string) *testkit.Box { return watch(w, what, testkit.Pointers.Make(1)) }
	slice := func(what string, item *testkit.Box) []*testkit.Box { return watch(w, what, &[4]*testkit.Box{item})[:1] }
	expect := func(err, want error) {
		if err != want {
			t.Errorf("a call had error %v, want %v", err, want)
		}
	}
	get := func() {
		_, err := c.Get(ctx)
		expect(err, nil)
	}
	// during makes a call that waits, and then the one that wakes it.
	during := func(wait func() error, wake func(), want error) {
		call := begin(func() result { return result{err: wait()} })
		wake()
		finished()
		expect(call.err, want)
	}
	during(func() error { get(); return nil }, func() { expect(p.Put(ctx, box("an item that woke a get")), nil) }, nil)
	during(func() error {
		_, err := c.GetBatch(ctx, slice("the slice of a GetBatch", nil))
		return err
	}, func() { expect(p.TryPut(box("an item that woke a batch")), nil) }, nil)

	for range capacity {
		expect(p.TryPut(nil), nil)
	}
	expect(p.TryPut(box("an item that did not fit")), pools.ErrFull)
	during(func() error { return p.Put(ctx, box("an item that waited for room")) }, get, nil)
	during(func() error {
		_, err := p.PutBatch(ctx, slice("the slice of a PutBatch", box("an item of a batch")))
		return err
	}, get, nil)
	during(func() error { return p.Put(ctx, box("the item of a cancelled put")) }, cancel, context.Canceled)
	for range capacity {
		_, err := c.TryGet()
		expect(err, nil)
	}
}

// runAsBags runs the suite for bags on pools that never fill, since a pool makes every promise that a bag does.
func (s sources) runAsBags(t *testing.T, all bool) {
	bags := bagtest.Suite[setting]{
		Words:      s.words.asBag,
		Pointers:   s.pointers.asBag,
		Interfaces: s.interfaces.asBag,
		Empties:    s.empties.asBag,
		Pages:      s.pages.asBag,
	}
	run := func(door Door, capacity int, groups bagtest.Checks) {
		set := setting{door: door, capacity: capacity}
		bags.RunOnly(t, "AsABag,"+set.String(), set, groups)
	}
	const roomy = 1 << 24
	if !s.words.traits.has(handled) {
		run(Direct, Unbounded, bagtest.Items|bagtest.Liveness|bagtest.Stress|bagtest.Memory)
		return
	}
	if !all {
		run(Mixed, roomy, bagtest.Liveness)
		return
	}
	run(Handles, Unbounded, ^bagtest.Zeros)
	run(Direct, Unbounded, bagtest.Items|bagtest.Liveness|bagtest.Stress)
	run(Mixed, roomy, bagtest.Items|bagtest.Liveness|bagtest.Memory)
}

func (s source[T]) asBag(set setting) (bagtest.Bag[T], error) {
	pool, err := s.create(set.capacity)
	return poolBag[T]{pool, set.door}, err
}

type poolBag[T any] struct {
	pool Queue[T]
	door Door
}

func (b poolBag[T]) NewProducer() bagtest.Producer[T] {
	return poolProducer[T]{NewSender(b.pool, b.door)}
}
func (b poolBag[T]) NewConsumer() bagtest.Consumer[T] {
	return poolConsumer[T]{NewReceiver(b.pool, b.door)}
}

type poolProducer[T any] struct{ Sender[T] }

func (p poolProducer[T]) Put(item T) { must(p.Sender.Put(context.Background(), item)) }

func (p poolProducer[T]) PutBatch(items []T) {
	_, err := p.Sender.PutBatch(context.Background(), items)
	must(err)
}

type poolConsumer[T any] struct{ Receiver[T] }

func (c poolConsumer[T]) Get() (T, bool) {
	item, err := c.TryGet()
	if err != pools.ErrEmpty {
		must(err)
	}
	return item, err == nil
}

// must panics, because a bag's calls have no other way to fail.
func must(err error) {
	if err != nil {
		panic(err)
	}
}
