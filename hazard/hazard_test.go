package hazard_test

import (
	"runtime"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/hazard"
	"github.com/shoal/shoal/internal/verify/testkit"
)

type object struct {
	reclaimed bool
	version   int
}

func newDomain(t testing.TB, batch int) *hazard.Domain[object] {
	t.Helper()
	d, err := hazard.NewDomain[object](1, batch)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestAStalledReaderHoldsBackOnlyWhatItProtects(t *testing.T) {
	const batch = 16
	d := newDomain(t, batch)
	var link atomics.Pointer[object]
	link.Store(new(object))
	reader := d.NewHandle(func(*object) {})
	protected := reader.Protect(0, &link)

	unreclaimed := 0
	writer := d.NewHandle(func(o *object) { o.reclaimed, unreclaimed = true, unreclaimed-1 })
	for range testkit.Scale(2_000_000) {
		unreclaimed++
		if writer.Retire(link.Swap(new(object))); unreclaimed > batch+1 {
			t.Fatalf("%d objects are unreclaimed, with a batch of %d and one protected", unreclaimed, batch)
		}
	}
	if writer.Scan(); protected.reclaimed || unreclaimed != 1 {
		t.Fatalf("protected object reclaimed: %v, with %d left", protected.reclaimed, unreclaimed)
	}
	reader.Clear(0)
	if writer.Scan(); !protected.reclaimed {
		t.Fatal("the object is not reclaimed after Clear")
	}
}

func TestReadersNeverSeeAnObjectBeingReused(t *testing.T) {
	const readers = 3
	d := newDomain(t, 4)
	var link atomics.Pointer[object]
	link.Store(new(object))
	var finished atomic.Int32
	reused := 0
	testkit.Together(t, readers+1, func(i int) {
		var free []*object
		h := d.NewHandle(func(o *object) { o.reclaimed, free = true, append(free, o) })
		defer h.Release()
		if i < readers {
			defer finished.Add(1)
			for range testkit.Scale(300_000) {
				o := h.Protect(0, &link)
				version := o.version
				if atomics.Pause(); o.reclaimed || o.version != version {
					t.Error("a protected object was reclaimed")
					return
				}
			}
			return
		}
		for n := 0; n < 100 || finished.Load() < readers && n < 5_000_000; n++ {
			next := new(object)
			if last := len(free) - 1; last >= 0 {
				next, free, reused = free[last], free[:last], reused+1
			}
			*next = object{version: n}
			h.Retire(link.Swap(next))
		}
	})
	if reused == 0 {
		t.Error("no object was reused")
	}
}

func TestAReaderThatNobodyScansGoesLightAndCostsOneHeavyFence(t *testing.T) {
	var want uint64
	if atomics.AwaitHeavyFence().Ready {
		want = 1
	}
	d := newDomain(t, 1)
	var link atomics.Pointer[object]
	link.Store(new(object))
	reader, writer := d.NewHandle(func(*object) {}), d.NewHandle(func(*object) {})
	for range testkit.LongRun {
		reader.Protect(0, &link)
	}
	for range 100 {
		writer.Retire(link.Swap(new(object)))
		reader.Protect(0, &link)
	}
	if got := d.HeavyFences(); got != want {
		t.Errorf("100 scans paid %d heavy fences, want %d", got, want)
	}
}

func TestEachObjectIsReclaimedOnceAndOnlyWhenUnprotected(t *testing.T) {
	testkit.Property(t, 200, func(t *rapid.T) {
		const slots = 2
		type user struct {
			handle *hazard.Handle[object]
			holds  [slots]*object
		}
		d, _ := hazard.NewDomain[object](slots, rapid.IntRange(1, 5).Draw(t, "batch"))
		users := make([]user, rapid.IntRange(1, 40).Draw(t, "handles"))
		retired := map[*object]bool{}
		reclaim := func(o *object) {
			for _, u := range users {
				if u.holds[0] == o || u.holds[1] == o {
					t.Fatal("reclaimed a protected object")
				}
			}
			if !retired[o] {
				t.Fatal("reclaimed an object that is not retired")
			}
			delete(retired, o)
		}
		for i := range users {
			users[i].handle = d.NewHandle(reclaim)
		}
		var link atomics.Pointer[object]
		link.Store(new(object))
		pick := func(t *rapid.T) (*user, int) {
			return &users[rapid.IntRange(0, len(users)-1).Draw(t, "user")], rapid.IntRange(0, slots-1).Draw(t, "slot")
		}
		release := func(u *user) {
			u.holds = [slots]*object{}
			u.handle.Release()
		}
		t.Repeat(map[string]func(*rapid.T){
			"protect": func(t *rapid.T) { u, slot := pick(t); u.holds[slot] = u.handle.Protect(slot, &link) },
			"clear":   func(t *rapid.T) { u, slot := pick(t); u.holds[slot] = nil; u.handle.Clear(slot) },
			"replace": func(t *rapid.T) { u, _ := pick(t); release(u); u.handle = d.NewHandle(reclaim) },
			"retire": func(t *rapid.T) {
				u, _ := pick(t)
				old := link.Swap(new(object))
				retired[old] = true
				u.handle.Retire(old)
			},
		})
		for i := range users {
			release(&users[i])
		}
		if len(retired) > 0 {
			t.Fatalf("%d objects are left after the last Release", len(retired))
		}
	})
}

func TestMistakesAreLoud(t *testing.T) {
	_, err := hazard.NewDomain[object](9, 0)
	testkit.Mentions(t, err, "slots", "9", "batch", "1 to")
	d := newDomain(t, 1)
	testkit.Panics(t, "a zero Domain", "NewDomain", func() { new(hazard.Domain[object]).NewHandle(func(*object) {}) })
	testkit.Panics(t, "no reclaim", "reclaim", func() { d.NewHandle(nil) })
	h := d.NewHandle(func(*object) {})
	testkit.Panics(t, "retiring nil", "nil", func() { h.Retire(nil) })
	testkit.Panics(t, "a slot beyond the domain's", "out of range", func() { h.Clear(1) })
	h.Release()
	h.Release()
	testkit.Panics(t, "use after Release", "Release", func() { h.Protect(0, new(atomics.Pointer[object])) })
}

func BenchmarkProtect(b *testing.B) {
	atomics.AwaitHeavyFence()
	var link atomics.Pointer[object]
	link.Store(new(object))
	h := newDomain(b, 64).NewHandle(func(*object) {})
	for b.Loop() {
		h.Protect(0, &link)
	}
}

func BenchmarkRetire(b *testing.B) {
	h := newDomain(b, 64).NewHandle(func(*object) {})
	objects := make([]object, 128)
	for i := 0; b.Loop(); i++ {
		h.Retire(&objects[i%len(objects)])
	}
}

func TestAHandleCostsNoMoreInACrowd(t *testing.T) {
	const handles = 1000
	before := testkit.Heap()
	d := newDomain(t, 1)
	all := make([]*hazard.Handle[object], handles)
	for i := range all {
		all[i] = d.NewHandle(func(*object) {})
		all[i].Announce(0, new(object))
	}
	for _, h := range all {
		h.Retire(new(object))
	}
	if each := (testkit.Heap() - before) / handles; each > 2048 {
		t.Errorf("a handle among %d takes %d bytes", handles, each)
	}
	runtime.KeepAlive(d)
}
