package atomics

import (
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"
	"weak"

	"github.com/shoal/shoal/asm"
	"github.com/shoal/shoal/internal/verify/testkit"
)

// A variant reaches a taggedPair by the path that this build has chosen, or by the twin.
type variant struct {
	name string
	load func(*taggedPair) (unsafe.Pointer, uint64)
	swap func(t *taggedPair, old unsafe.Pointer, tag uint64, next unsafe.Pointer) bool
}

var variants = []variant{
	{"chosen", (*taggedPair).load, (*taggedPair).compareAndSwap},
	{"twin", (*taggedPair).loadSequenced, (*taggedPair).compareAndSwapSequenced},
}

// eachPair runs test for every variant on two neighbours in a slice, which between them have both alignments.
func eachPair(t *testing.T, test func(*testing.T, variant, *taggedPair)) {
	for _, v := range variants {
		t.Run(v.name, func(t *testing.T) {
			pairs := make([]taggedPair, 2)
			test(t, v, &pairs[0])
			test(t, v, &pairs[1])
		})
	}
}

func TestTaggedHasTheLayoutOfUint128(t *testing.T) {
	var pair taggedPair
	if unsafe.Sizeof(pair) != unsafe.Sizeof(asm.Uint128{}) || unsafe.Offsetof(pair.p) != 8 {
		t.Errorf("%d bytes, with the pointer at %d", unsafe.Sizeof(pair), unsafe.Offsetof(pair.p))
	}
}

func TestTaggedRefusesAStaleTagOrPointer(t *testing.T) {
	eachPair(t, func(t *testing.T, v variant, pair *taggedPair) {
		a, b := unsafe.Pointer(testkit.Ref(1)), unsafe.Pointer(testkit.Ref(2))
		if !v.swap(pair, nil, 0, a) || !v.swap(pair, a, 1, b) || !v.swap(pair, b, 2, a) {
			t.Fatal("a swap from the current value failed")
		}
		if v.swap(pair, a, 1, b) || v.swap(pair, b, 3, b) || v.swap(pair, a, 3+1<<63, b) {
			t.Error("a swap from another value succeeded")
		}
		if p, tag := v.load(pair); p != a || tag != 3 {
			t.Errorf("holds %p, %d, want %p, 3", p, tag, a)
		}
	})
}

func TestClearKeepsTheTag(t *testing.T) {
	both := make([]Tagged[int], 2)
	for i := range both {
		link, target := &both[i], testkit.Ref(1)
		link.Store(target)
		link.Clear()
		if p, tag := link.Load(); p != nil || tag != 1 {
			t.Errorf("holds %p, %d, want nil, 1", p, tag)
		}
		if link.CompareAndSwap(nil, 0, target) || !link.CompareAndSwap(nil, 1, target) {
			t.Error("a swap from nil must need the current tag")
		}
	}
}

func TestTaggedLoadsAreNeverTorn(t *testing.T) {
	const writers = 4
	rounds := scaled(20_000)
	eachPair(t, func(t *testing.T, v variant, pair *taggedPair) {
		targets := []unsafe.Pointer{nil, unsafe.Pointer(testkit.Ref(1)), unsafe.Pointer(testkit.Ref(2))}
		var wg sync.WaitGroup
		for range writers {
			wg.Go(func() {
				for done := 0; done < rounds; {
					p, tag := v.load(pair)
					if p != targets[tag%3] {
						t.Errorf("tag %d came with another's pointer", tag)
						return
					}
					if v.swap(pair, p, tag, targets[(tag+1)%3]) {
						done++
					}
				}
			})
		}
		wg.Wait()
		if _, tag := v.load(pair); tag != uint64(writers*rounds) {
			t.Errorf("tag %d after %d swaps", tag, writers*rounds)
		}
	})
}

// Few nodes and many goroutines make the top come back often. Under -race, the plain counts need the edges too.
func TestTaggedStackReusesNodesAtOnce(t *testing.T) {
	type node struct {
		next Tagged[node]
		pops int
	}
	var top Tagged[node]
	push := func(n *node) {
		for {
			old, tag := top.Load()
			if n.next.Store(old); top.CompareAndSwap(old, tag, n) {
				return
			}
		}
	}
	const workers = 4
	nodes, rounds := make([]node, workers), scaled(20_000)
	for i := range nodes {
		push(&nodes[i])
	}
	var wg sync.WaitGroup
	for range workers {
		wg.Go(func() {
			for i := range rounds {
				n, tag := top.Load()
				next, _ := n.next.Load()
				if i%64 == 0 {
					runtime.Gosched()
				}
				if top.CompareAndSwap(n, tag, next) {
					n.pops++
					push(n)
				}
			}
		})
	}
	wg.Wait()
	n, tag := top.Load()
	length, pops := 0, 0
	for ; n != nil && length <= workers; n, _ = n.next.Load() {
		length++
		pops += n.pops
	}
	if length != workers || tag != uint64(workers+2*pops) {
		t.Errorf("%d nodes of %d are left, with tag %d after %d pops", length, workers, tag, pops)
	}
}

type payload [8]uint64

//go:noinline
func storeLocal(t *Tagged[payload]) {
	local := payload{7: 42}
	t.Store(&local)
}

func TestTaggedKeepsItsTargetAliveAndNoLonger(t *testing.T) {
	slots := make([]Tagged[payload], 2)
	for i := range slots {
		storeLocal(&slots[i])
		p, _ := slots[i].Load()
		target := weak.Make(p) // fatal if the target stayed on the stack
		runtime.GC()
		if p := target.Value(); p == nil || p[7] != 42 {
			t.Fatalf("slot %d lost its target", i)
		}
		slots[i].Store(nil)
		runtime.GC()
		if target.Value() != nil {
			t.Errorf("slot %d kept its old target", i)
		}
	}
	runtime.KeepAlive(slots)
}

// shuffleWhileCollecting has goroutines carry targets from slot to slot, so that the only pointer to each keeps moving
// between what the collector has scanned and what it has not.
func shuffleWhileCollecting(t *testing.T, collections int) {
	slots := make([]*Tagged[payload], 20_000)
	for i := range slots {
		slots[i] = new(Tagged[payload])
		storeLocal(slots[i])
	}
	var stop atomic.Bool
	var wg sync.WaitGroup
	for _, stride := range []int{1, 7919, 10_007} {
		wg.Go(func() {
			held := &payload{7: 42}
			for i, n := 0, 1; !stop.Load(); i, n = (i+stride)%len(slots), n+1 {
				if p, tag := slots[i].Load(); slots[i].CompareAndSwap(p, tag, held) {
					held = p
				}
				if held[7] != 42 {
					t.Error("a target was freed")
					return
				}
				if n%512 == 0 {
					runtime.Gosched()
				}
			}
		})
	}
	for range collections {
		runtime.GC()
	}
	stop.Store(true)
	wg.Wait()
}

func TestTaggedUnderConstantCollection(t *testing.T) { shuffleWhileCollecting(t, scaled(20)) }

// With gccheckmark the runtime marks everything again, and stops the process if a collection missed a target.
func TestTaggedHidesNothingFromTheCollector(t *testing.T) {
	testkit.PassesInChild(t, func() { shuffleWhileCollecting(t, scaled(40)) },
		"GODEBUG=gccheckmark=1,clobberfree=1,"+os.Getenv("GODEBUG"))
}

func TestTaggedDoesNotAllocate(t *testing.T) {
	eachPair(t, func(t *testing.T, v variant, pair *taggedPair) {
		target := unsafe.Pointer(testkit.Ref(1))
		if n := testing.AllocsPerRun(100, func() { p, tag := v.load(pair); v.swap(pair, p, tag, target) }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	})
}

func TestNilTaggedPanicsRecoverably(t *testing.T) {
	for _, v := range variants {
		t.Run(v.name, func(t *testing.T) {
			defer func() {
				if _, ok := recover().(runtime.Error); !ok {
					t.Error("no run-time error")
				}
			}()
			v.swap(nil, nil, 0, nil)
		})
	}
}
