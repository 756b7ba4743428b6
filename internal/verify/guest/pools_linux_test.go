package guest_test

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/internal/verify/guest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/numa"
	"github.com/shoal/shoal/pools"
)

func newPool[T any](t *testing.T) *pools.Pool[T] {
	pool, err := pools.New[T]()
	must(t, err)
	return pool
}

// consumerOn returns a consumer that was made on node, and has looked for an item there.
func consumerOn[T any](t *testing.T, pool *pools.Pool[T], node int) (consumer *pools.Consumer[T]) {
	guest.On(t, node, func() {
		consumer = pool.NewConsumer()
		if _, err := consumer.TryGet(); err != pools.ErrEmpty {
			t.Fatal("TryGet on a new pool returned", err)
		}
	})
	return consumer
}

func produceOn[T any](t *testing.T, pool *pools.Pool[T], node, count int, item T) (producer *pools.Producer[T]) {
	guest.On(t, node, func() {
		producer = pool.NewProducer()
		for range count {
			if err := producer.Put(context.Background(), item); err != nil {
				t.Fatal(err)
			}
		}
	})
	return producer
}

// anonymousPages returns how many pages the process has on the two nodes with memory, files apart.
func anonymousPages(t *testing.T) (pages [2]int) {
	for line := range strings.Lines(read(t, "/proc/self/numa_maps")) {
		if strings.Contains(line, " file=") {
			continue
		}
		for word := range strings.FieldsSeq(line) {
			var node, count int
			if _, err := fmt.Sscanf(word, "N%d=%d", &node, &count); err == nil {
				pages[node] += count
			}
		}
	}
	return pages
}

func TestGuestBacklogLiesOnTheConsumersNode(t *testing.T) {
	guest.Only(t)
	t.Run("plain", func(t *testing.T) { checkBacklog(t, [16]uint64{1}) })
	t.Run("pointers", func(t *testing.T) { checkBacklog(t, [16]*int{new(int)}) })
}

// checkBacklog counts every page that a fresh process gains, so the pool's bookkeeping and the runtime's count against
// the share. Wide items keep the number of emulated calls down.
func checkBacklog[T any](t *testing.T, item T) {
	const bytes, producerNode, consumerNode = 64 << 20, 0, 1
	output, err := testkit.InChild(t, func() {
		pool := newPool[T](t)
		consumer := consumerOn(t, pool, consumerNode)
		before := anonymousPages(t)
		producer := produceOn(t, pool, producerNode, bytes/int(unsafe.Sizeof(item)), item)
		after := anonymousPages(t)

		right, wrong := after[consumerNode]-before[consumerNode], after[producerNode]-before[producerNode]
		fmt.Printf("%d of %d new pages are on node %d\n", right, right+wrong, consumerNode)
		if right*10 < (right+wrong)*9 || right*unix.Getpagesize() < bytes/10*9 {
			t.Error("that is less than 90%")
		}
		runtime.KeepAlive(consumer)
		runtime.KeepAlive(producer)
	})
	if t.Log(strings.TrimSuffix(output, "\nPASS\n")); err != nil {
		t.Error(err)
	}
}

func TestGuestThievesTryTheirOwnNodeFirst(t *testing.T) {
	guest.Only(t)
	// The thief stops before fairness to other producers obliges it to move on.
	const backlog, loot = 20_000, 2000
	for _, c := range []struct {
		thief   int
		victims []int
		want    int
	}{
		{0, []int{0, 1, 2}, 0}, {0, []int{2, 1, 0}, 0}, {1, []int{0, 1, 2}, 1}, {2, []int{0, 1, 2}, 2},
		{1, []int{0, 2}, 2}, {2, []int{0, 1}, 1}, // nothing on the thief's node, so the nearest comes first
	} {
		pool := newPool[int](t)
		var handles []any
		for _, node := range c.victims {
			handles = append(handles, consumerOn(t, pool, node))
		}
		for _, node := range c.victims {
			handles = append(handles, produceOn(t, pool, node, backlog, node))
		}
		guest.On(t, c.thief, func() {
			thief := pool.NewConsumer()
			for i := range loot {
				if got, err := thief.TryGet(); got != c.want || err != nil {
					t.Errorf("thief %d, victims %v: item %d is from node %d (%v)", c.thief, c.victims, i, got, err)
					return
				}
			}
		})
		if pool.Stats().Steals == 0 {
			t.Errorf("thief %d, victims %v: nothing was stolen", c.thief, c.victims)
		}
		runtime.KeepAlive(handles)
	}
}

func TestGuestAPoolPerRequestStaysWithinTheMemoryLimit(t *testing.T) {
	guest.Only(t)
	const requests, bytes, headroom, slack = 14, 4 << 20, 16 << 20, 12 << 20
	testkit.PassesInChild(t, func() {
		items := make([][16]uint64, bytes/128)
		clear(items)
		peak := testkit.NewPeak()
		testkit.LimitMemory(t, headroom)
		for request := range requests {
			pool := newPool[[16]uint64](t)
			consumer := consumerOn(t, pool, 1)
			guest.On(t, 0, func() {
				producer := pool.NewProducer()
				for batch := range slices.Chunk(items, 256) {
					_, err := producer.PutBatch(context.Background(), batch)
					must(t, err)
				}
			})
			if grown := peak.Look(); grown > headroom+slack {
				t.Fatalf("after %d requests memory has grown by %d MiB, under a limit of %d", request, grown>>20, headroom>>20)
			}
			if request == 0 && !strings.Contains(read(t, "/proc/self/numa_maps"), "prefer:1") {
				t.Fatal("the backlog was not placed")
			}
			for request%2 == 0 && pool.Len() > 0 {
				_, err := consumer.GetBatch(context.Background(), items)
				must(t, err)
			}
		}
	})
}

// passAcross moves enough items from node to node to need both sizes of slab.
func passAcross[T comparable](t *testing.T, from, to int, item T) {
	const count = 200_000
	pool := newPool[T](t)
	consumer := consumerOn(t, pool, to)
	produceOn(t, pool, from, count, item).Release()
	pool.Close()
	got := 0
	for taken := range consumer.All(context.Background()) {
		if taken == item {
			got++
		}
	}
	if got != count {
		t.Errorf("%d of %d items arrived", got, count)
	}
}

var placementCalls = []uint32{unix.SYS_MBIND, unix.SYS_MOVE_PAGES, unix.SYS_GET_MEMPOLICY, unix.SYS_SET_MEMPOLICY}

func TestGuestRefusedPlacementIsSilent(t *testing.T) {
	guest.Only(t)
	for name, c := range map[string]struct {
		errno   unix.Errno
		calls   []uint32
		backend numa.Kind
	}{
		"EPERM":               {unix.EPERM, placementCalls, numa.Syscalls},
		"ENOSYS":              {unix.ENOSYS, placementCalls, numa.Syscalls},
		"EINVAL_from_placing": {unix.EINVAL, placementCalls[:2], guest.Backend()},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.PassesInChild(t, func() {
				testkit.RefuseCalls(t, c.errno, c.calls...)
				passAcross(t, 0, 1, uint64(1))
				passAcross(t, 0, 1, new(int))
				testkit.Mentions(t, numa.Move([]int{1}, 1), "move_pages", c.errno.Error())
				if numa.Backend() != c.backend {
					t.Errorf("the back end is %q, want %q", numa.Backend(), c.backend)
				}
			})
		})
	}
}

func TestGuestDisabledCallsAreNeverMade(t *testing.T) {
	guest.Only(t)
	testkit.PassesInChild(t, func() {
		testkit.ForbidCalls(t, append(placementCalls, unix.SYS_GETCPU, unix.SYS_SCHED_SETAFFINITY)...)
		passAcross(t, 0, 0, uint64(1))
		passAcross(t, 0, 0, new(int))
		if numa.Backend() != numa.OneNode || len(numa.Nodes()) != 1 || libnumaIsLoaded(t) {
			t.Errorf("nodes %v through %s; libnuma loaded: %v", numa.Nodes(), numa.Backend(), libnumaIsLoaded(t))
		}
	}, "SHOAL_DISABLE=numa")
}
