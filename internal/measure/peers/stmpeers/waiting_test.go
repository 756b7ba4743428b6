package stmpeers

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shoal/shoal/internal/measure/stmbench"
)

// A buffer returns the two calls of one goroutine. Each waits until it can be made. Those made of variables keep their
// positions below twice the capacity, where anacrolix's can often store them without allocating.
type buffer func() (put func(item int), take func() int)

// newItem returns the place through which one goroutine's items enter and leave its transactions.
func newItem() *int {
	return &new(struct {
		value int
		_     [120]byte // keeps the goroutines' items on different cache lines
	}).value
}

func channelBuffer(capacity int) buffer {
	c := make(chan int, capacity)
	return func() (func(int), func() int) { return func(item int) { c <- item }, func() int { return <-c } }
}

// flow moves n items through a buffer, with as many producers as consumers, and checks that each came out once.
func flow(t testing.TB, b buffer, pairs, n int) (nanoseconds float64) {
	var wg sync.WaitGroup
	taken, start := make([][]int, pairs), time.Now()
	for g := range pairs {
		wg.Go(func() {
			put, _ := b()
			for item := g; item < n; item += pairs {
				put(item)
			}
		})
		wg.Go(func() {
			_, take := b()
			items := make([]int, 0, n/pairs+1)
			for i := g; i < n; i += pairs {
				items = append(items, take())
			}
			taken[g] = items
		})
	}
	wg.Wait()
	elapsed, seen := time.Since(start), make([]bool, n)
	for _, items := range taken {
		for _, item := range items {
			if seen[item] {
				t.Fatalf("item %d came out twice, so another was lost", item)
			}
			seen[item] = true
		}
	}
	return float64(elapsed) / float64(n)
}

// A ring returns the call of one of its goroutines, which waits for the token and passes it on. Goroutine 0 has it.
// Made of variables, it tells goroutine g in variable g%variables whose turn it is. So with one variable a pass wakes
// all, and with ringSize of them only the next.
type ring func(g int) (pass func())

const ringSize = 8

func channelRing() ring {
	var has [ringSize]chan struct{}
	for g := range has {
		has[g] = make(chan struct{}, 1)
	}
	has[0] <- struct{}{}
	return func(g int) func() { return func() { has[(g+1)%ringSize] <- <-has[g] } }
}

// circle passes the token about n times, in whole laps, and checks that no goroutine got ahead of the others.
func circle(t testing.TB, r ring, n int) (nanoseconds float64) {
	var (
		wg    sync.WaitGroup
		begun [ringSize]struct {
			atomic.Int64
			_ [120]byte
		}
	)
	laps, start := int64(n/ringSize), time.Now()
	for g := range ringSize {
		wg.Go(func() {
			pass, before := r(g), &begun[(g+ringSize-1)%ringSize]
			for lap := range laps {
				begun[g].Store(lap + 1)
				if pass(); before.Load() < lap+int64(min(g, 1)) {
					t.Errorf("goroutine %d passed a token that it was never given, in lap %d", g, lap)
				}
			}
		})
	}
	wg.Wait()
	return float64(time.Since(start)) / float64(laps*ringSize)
}

// contenders names one subject for each way of waiting, and gives them the same turn.
func contenders[S any](ours, theirs, channel S, turn func(subject S, n int) float64) []stmbench.Contender {
	return []stmbench.Contender{
		{Name: "anacrolix", Turn: func(n int) float64 { return turn(theirs, n) }},
		{Name: "shoal", Turn: func(n int) float64 { return turn(ours, n) }},
		{Name: "channel", Turn: func(n int) float64 { return turn(channel, n) }},
	}
}

func buffers(t testing.TB, pairs, capacity int) []stmbench.Contender {
	return contenders(shoalBuffer(capacity), anacrolixBuffer(capacity), channelBuffer(capacity),
		func(b buffer, n int) float64 { return flow(t, b, pairs, n) })
}

func rings(t testing.TB, variables int) []stmbench.Contender {
	return contenders(shoalRing(variables), anacrolixRing(variables), channelRing(),
		func(r ring, n int) float64 { return circle(t, r, n) })
}

func TestEveryItemAndTokenArrives(t *testing.T) {
	for _, all := range [][]stmbench.Contender{buffers(t, 1, 1), buffers(t, 3, 5), rings(t, 1), rings(t, ringSize)} {
		for _, contender := range all {
			contender.Turn(500)
			contender.Turn(501) // a turn leaves the subject ready for the next
		}
	}
}

func BenchmarkBuffer(b *testing.B) {
	for _, pairs := range []int{1, 4} {
		for _, capacity := range []int{1, 16, 1024} {
			b.Run(fmt.Sprintf("goroutines=%d:%[1]d/capacity=%d", pairs, capacity), func(b *testing.B) {
				stmbench.TakeTurns(b, buffers(b, pairs, capacity), 10_000)
			})
		}
	}
}

func BenchmarkToken(b *testing.B) {
	for _, variables := range []int{ringSize, 1} {
		b.Run(fmt.Sprint("variables=", variables), func(b *testing.B) { stmbench.TakeTurns(b, rings(b, variables), 10_000) })
	}
}
