package bagtest

import (
	"fmt"
	"runtime"
	"testing"
	"unsafe"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// These checks use many bags, and force no collection while they watch memory: a program forces none either.

func shortLivesStayWithinTheMemoryLimit(t testing.TB, b bags) {
	if testing.Short() || testkit.Race {
		shortLives(t, b.pages) // as many bytes in few calls
	} else {
		shortLives(t, b.words)
	}
}

// shortLives makes a bag for each request. One in four is drained, and the others are abandoned with their items.
func shortLives[T any](t testing.TB, s source[T]) {
	const requests, bytes, headroom, slack = 130, 320_000, 16 << 20, 12 << 20
	item := s.Make(1)
	peak := testkit.NewPeak()
	testkit.LimitMemory(t, headroom)
	for request := range requests {
		bag := s.bag(t)
		p, c := bag.NewProducer(), bag.NewConsumer()
		for range bytes / unsafe.Sizeof(item) {
			p.Put(item)
		}
		if grown := peak.Look(); grown > headroom+slack {
			t.Fatalf("after %d requests memory has grown by %d MiB at its peak, under a limit of %d", request, grown>>20, headroom>>20)
		}
		for more := request%4 == 0; more; {
			_, more = c.Get()
		}
		[]fate{released, dropped, dropped}[request%3].befall(p, c)
	}
}

// idleBagsKeepNoReserve keeps many bags and their handles, each drained after one burst.
func idleBagsKeepNoReserve(t testing.TB, b bags) {
	// A burst may leave the producer's open chunk behind, and in a pool the bag that it has moved to, but no second
	// chunk. The collector's headroom doubles that. It also doubles a burst in progress and one that died during
	// the last collection, and slack is its smallest heap and what it has yet to give back.
	const items, live, slack = 64_000, 16<<10 - 1, 10 << 20
	count := int64(max(testkit.Scale(40), 4))
	var kept []any
	open := func(items int) {
		bag := b.words.bag(t)
		p, c := bag.NewProducer(), bag.NewConsumer()
		burst(t, p, c, items)
		kept = append(kept, bag, p, c)
	}
	heap := testkit.Gauge(testkit.Heap)
	base := heap.Settled()
	for range count {
		open(1)
	}
	fresh := heap.Settled() - base // what the bags take anyway, which can depend on the number of Ps

	burstBytes := sizeOfABurst(t, b, items)

	peak := testkit.NewPeak()
	for range count {
		open(items)
		peak.Look()
	}
	if grown, most := peak.Look(), 2*(2*fresh+count*live+2*burstBytes)+base+slack; grown > most {
		t.Errorf("%d idle bags took %d KiB each at the peak, want at most %d", count, grown/count>>10, most/count>>10)
	}
	heap.Returns(t, base+2*fresh, count*live, fmt.Sprintf("%d bags had a burst each", count))
	runtime.KeepAlive(kept)
}

// sizeOfABurst returns the heap that a bag takes for so many items. With tiny chunks that is many times their own size.
func sizeOfABurst(t testing.TB, b bags, items int) int64 {
	heap := testkit.Gauge(testkit.Heap)
	base, bag := heap.Settled(), b.words.bag(t)
	p := bag.NewProducer()
	defer p.Release()
	for i := range items {
		p.Put(uint64(i))
	}
	return heap.Settled() - base
}
