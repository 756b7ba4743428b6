package stm_test

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/shoal/shoal/atomics"
)

// These are the two small benchmarks of Gidron's "On Locality Effects in STM". They use no transactions: they show
// what the machine charges for a lock that shares its line with others, and for one that lies far from its data.

// BenchmarkSharing has goroutines make four reads to one write, each of its own word or all of the same.
func BenchmarkSharing(b *testing.B) {
	for _, goroutines := range []int{1, 2} {
		for _, word := range []string{"private", "shared"} {
			b.Run(fmt.Sprintf("goroutines=%d/word=%s", goroutines, word), func(b *testing.B) {
				words := make([]struct {
					atomics.Word
					_ atomics.Pad
				}, goroutines)
				var wg sync.WaitGroup
				for g := range goroutines {
					w := &words[g]
					if word == "shared" {
						w = &words[0]
					}
					wg.Go(func() {
						for range (b.N + g) / goroutines {
							w.Load()
							w.Load()
							w.Load()
							w.Load()
							w.Add(1) // as when a lock is taken; a plain store would hide in the store buffer
						}
					})
				}
				wg.Wait()
				writes := uint64(0)
				for g := range words {
					writes += words[g].Load()
				}
				if writes != uint64(b.N) {
					b.Fatalf("%d of %d writes arrived", writes, b.N)
				}
			})
		}
	}
}

// BenchmarkDistance reads pairs of words at random places in 256 MB, both in one cache line or half the memory apart.
// Independent pairs show the cost in bandwidth. Chained pairs, each found through the last as in a search tree, show
// the cost in latency, which is less where the processor waits for both words at once.
func BenchmarkDistance(b *testing.B) {
	length := uint32(1 << 25)
	if testing.Short() {
		length = 1 << 12
	}
	memory := make([]uint64, length)
	for i := range memory {
		memory[i] = 1
	}
	for _, pairs := range []string{"independent", "chained"} {
		for _, words := range []string{"near", "far"} {
			other := uint32(1)
			if words == "far" {
				other = length / 2
			}
			b.Run(fmt.Sprintf("pairs=%s/words=%s", pairs, words), func(b *testing.B) {
				if sum := readPairs(memory, b.N, other, pairs == "chained"); sum != 2*uint64(b.N) {
					b.Fatalf("%d pairs add up to %d", b.N, sum)
				}
			})
		}
	}
}

// readPairs adds up n pairs of words, whose indexes differ in the bit other.
func readPairs(memory []uint64, n int, other uint32, chained bool) (sum uint64) {
	const multiplier = 6364136223846793005
	state, mask := rand.Uint64(), uint32(len(memory)-1)
	for range n {
		state = state*multiplier + 1
		i := uint32(state>>32) & mask
		pair := memory[i] + memory[i^other]
		if sum += pair; chained {
			state += pair
		}
	}
	return sum
}
