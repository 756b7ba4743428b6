package workpeers

import (
	"context"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"github.com/destel/rill"
	"github.com/sourcegraph/conc/stream"

	"github.com/shoal/shoal/pools/work"
)

// BenchmarkMapTiny maps a million tiny items in order, with as many workers as there are Ps.
func BenchmarkMapTiny(b *testing.B) {
	takeTurns(b, 1_000_000, ordered(func(item int) int { return item }))
}

// BenchmarkMapEven maps items of 10 µs.
func BenchmarkMapEven(b *testing.B) {
	measureTimed(b, 10_000, func(*rand.Rand) float64 { return 10 })
}

// BenchmarkMapUneven maps items of 1 to 100 µs, of which as many are below 10 as above.
func BenchmarkMapUneven(b *testing.B) {
	measureTimed(b, 5_000, func(r *rand.Rand) float64 { return math.Pow(100, r.Float64()) })
}

// BenchmarkMapSpiky maps items of 10 µs, of which one in a hundred takes 1 ms instead.
func BenchmarkMapSpiky(b *testing.B) {
	measureTimed(b, 5_000, func(r *rand.Rand) float64 {
		if r.IntN(100) == 0 {
			return 1000
		}
		return 10
	})
}

// measureTimed maps items that compute for so many microseconds, also with a plain loop.
func measureTimed(b *testing.B, items int, micros func(*rand.Rand) float64) {
	perMilli, random := float64(roundsIn(time.Millisecond)), rand.New(rand.NewPCG(1, 2))
	rounds := make([]int, items)
	for item := range rounds {
		rounds[item] = int(micros(random) * perMilli / 1000)
	}
	fn := func(item int) int { return item * int(compute(rounds[item])) }
	takeTurns(b, items, append(ordered(fn), inOrder("loop", fn, plainLoop)))
}

// A mapper gives take the results of fn for the items 0 to n-1.
type mapper func(n int, fn func(item int) int, take func(result int)) error

// ordered returns the systems that map in parallel. fn must return its item.
func ordered(fn func(int) int) []system {
	return []system{
		inOrder("work", fn, workMap),
		inOrder("rill", fn, rillMap(0)),
		inOrder("rill-1024", fn, rillMap(1024)),
		inOrder("conc", fn, concStream),
	}
}

// inOrder marks only the results that come in their turn.
func inOrder(name string, fn func(int) int, run mapper) system {
	return system{name, func(m marks) error {
		taken := 0
		err := run(len(m), fn, func(result int) {
			if result == taken {
				m[result]++
			}
			taken++
		})
		if err == nil && taken != len(m) {
			return fmt.Errorf("%d results for %d items", taken, len(m))
		}
		return err
	}}
}

func upTo(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for item := range n {
			if !yield(item) {
				return
			}
		}
	}
}

func plainLoop(n int, fn func(int) int, take func(int)) error {
	for item := range n {
		take(fn(item))
	}
	return nil
}

func workMap(n int, fn func(int) int, take func(int)) error {
	call := func(_ context.Context, item int) (int, error) { return fn(item), nil }
	for result, err := range work.Map(context.Background(), upTo(n), call) {
		if err != nil {
			return err
		}
		take(result)
	}
	return nil
}

// rillMap feeds OrderedMap from a channel with the given buffer. Its own sources have none.
func rillMap(buffer int) mapper {
	return func(n int, fn func(int) int, take func(int)) error {
		items := make(chan rill.Try[int], buffer)
		go func() {
			defer close(items)
			for item := range n {
				items <- rill.Try[int]{Value: item}
			}
		}()
		call := func(item int) (int, error) { return fn(item), nil }
		for result := range rill.OrderedMap(items, runtime.GOMAXPROCS(0), call) {
			if result.Error != nil {
				return result.Error
			}
			take(result.Value)
		}
		return nil
	}
}

func concStream(n int, fn func(int) int, take func(int)) error {
	s := stream.New().WithMaxGoroutines(runtime.GOMAXPROCS(0))
	for item := range n {
		s.Go(func() stream.Callback {
			result := fn(item)
			return func() { take(result) }
		})
	}
	s.Wait()
	return nil
}
