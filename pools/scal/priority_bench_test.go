package scal_test

import (
	"cmp"
	"container/heap"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/shoal/shoal/pools/scal"
)

// keys is the rival: container/heap behind a mutex. Its Push and Pop pass items through a field instead of through
// the interface value, which spares it an allocation per call.
type keys struct {
	mu      sync.Mutex
	items   []uint64
	passing uint64
}

func (k *keys) Len() int           { return len(k.items) }
func (k *keys) Less(i, j int) bool { return k.items[i] < k.items[j] }
func (k *keys) Swap(i, j int)      { k.items[i], k.items[j] = k.items[j], k.items[i] }
func (k *keys) Push(any)           { k.items = append(k.items, k.passing) }

func (k *keys) Pop() any {
	last := len(k.items) - 1
	k.passing, k.items = k.items[last], k.items[:last]
	return nil
}

func (k *keys) put(key uint64) {
	k.mu.Lock()
	k.passing = key
	heap.Push(k, nil)
	k.mu.Unlock()
}

func (k *keys) get() (uint64, bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if len(k.items) == 0 {
		return 0, false
	}
	heap.Pop(k)
	return k.passing, true
}

// An opener returns the calls of one goroutine.
type opener func() (put func(uint64), get func() (uint64, bool))

// BenchmarkPriorityQueue has 4 goroutines each get an item and put one, while about 100,000 are held.
func BenchmarkPriorityQueue(b *testing.B) {
	for _, load := range []struct {
		name string
		next func(got, random uint64) uint64
	}{
		// As in an event simulation or a shortest-path search, a new key lies some way after the one just taken.
		{"ascending", func(got, random uint64) uint64 { return got + random }},
		// Fresh random keys soon are the least of all, since the great ones pile up.
		{"random", func(_, random uint64) uint64 { return random }},
	} {
		b.Run("keys="+load.name+"/pool=heap-mutex", func(b *testing.B) {
			rival := new(keys)
			hold(b, load.next, func() (func(uint64), func() (uint64, bool)) { return rival.put, rival.get })
		})
		b.Run("keys="+load.name+"/pool=scal", func(b *testing.B) {
			bag, err := scal.NewPriorityQueue(cmp.Compare[uint64], scal.Config{})
			if err != nil {
				b.Fatal(err)
			}
			hold(b, load.next, func() (func(uint64), func() (uint64, bool)) {
				return bag.NewProducer().Put, bag.NewConsumer().Get
			})
		})
	}
}

func hold(b *testing.B, next func(got, random uint64) uint64, open opener) {
	const held, goroutines = 100_000, 4
	var (
		balances [1 + goroutines]uint64 // keys put less keys taken
		put, get = open()
		wg       sync.WaitGroup
	)
	for random, i := rand.NewPCG(0, 0), 0; i < held; i++ {
		key := random.Uint64() >> 32
		put(key)
		balances[0] += key
	}
	b.ResetTimer()
	for g := 1; g <= goroutines; g++ {
		wg.Go(func() {
			put, get := open()
			random, balance := *rand.NewPCG(uint64(g), 0), uint64(0)
			for range (b.N + g - 1) / goroutines {
				got, _ := get()
				key := next(got, random.Uint64()>>32)
				put(key)
				balance += key - got
			}
			balances[g] = balance
		})
	}
	wg.Wait()
	b.StopTimer()

	var balance uint64
	for _, part := range balances {
		balance += part
	}
	left := 0
	for key, ok := get(); ok; key, ok = get() {
		left, balance = left+1, balance-key
	}
	if left != held || balance != 0 {
		b.Fatalf("%d items were left, and their sum is off by %d", left, balance)
	}
}
