package workpeers

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/shoal/shoal/pools/work"
)

// A span is the item first, with the items beneath it in a tree, which follow it up to end.
type span struct{ first, end int32 }

// split spawns the two subtrees of s. The first gets one in so many of the items.
func (s span) split(oneIn int32, spawn func(span)) {
	first := s.first + 1
	middle := first + (s.end-first)/oneIn
	if first < middle {
		spawn(span{first, middle})
	}
	if middle < s.end {
		spawn(span{middle, s.end})
	}
}

func whole(m marks) []span { return []span{{0, int32(len(m))}} }

// BenchmarkTree runs a binary tree of 2^22 tiny items.
func BenchmarkTree(b *testing.B) { measure(b, 1<<22, treeSystems) }

var treeSystems = []system{
	{"work", func(m marks) error {
		return work.Run(context.Background(), slices.Values(whole(m)), func(w *work.Worker[span], s span) error {
			m[s.first]++
			s.split(2, w.Spawn)
			return nil
		})
	}},
	{"goroutines", func(m marks) error {
		var all sync.WaitGroup
		var spawn func(span)
		spawn = func(s span) {
			all.Add(1)
			go func() {
				m[s.first]++
				s.split(2, spawn)
				all.Done()
			}()
		}
		spawn(whole(m)[0])
		all.Wait()
		return nil
	}},
}

// BenchmarkLopsided runs items of 10 µs, in a tree where one subtree of each item is nine times the other.
func BenchmarkLopsided(b *testing.B) { measure(b, 10_000, lopsided(roundsIn(10*time.Microsecond))) }

func lopsided(rounds int) (systems []system) {
	for _, workers := range []int{1, 2} {
		systems = append(systems, system{fmt.Sprint("work-", workers), func(m marks) error {
			return work.Run(context.Background(), slices.Values(whole(m)), func(w *work.Worker[span], s span) error {
				m[s.first] += compute(rounds)
				s.split(10, w.Spawn)
				return nil
			}, work.WithWorkers(workers))
		}})
	}
	return systems
}

// compute takes time in proportion to rounds, and returns 1 in a way that the compiler cannot foresee.
//
//go:noinline
func compute(rounds int) uint8 {
	odd := uint64(3)
	for range rounds {
		odd *= odd + 2
	}
	return uint8(odd & 1)
}

// roundsIn returns how many rounds of compute take so long, going by the quickest of some tries.
func roundsIn(d time.Duration) int {
	const rounds = 100_000
	quickest := time.Duration(math.MaxInt64)
	for range 50 {
		start := time.Now()
		runtime.KeepAlive(compute(rounds))
		quickest = min(quickest, time.Since(start))
	}
	return int(rounds * d / max(quickest, 1))
}
