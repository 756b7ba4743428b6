package work

import (
	"math/bits"
	"reflect"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// sizes are numbers of items, each a power of two. Large items get smaller numbers.
type sizes struct {
	first   int // a new ring, which shares no cache line with another
	run     int // the most that a worker takes at once
	kept    int // the largest ring that a worker keeps when it is empty
	backlog int // the most roots that wait in the queue; at least 2
}

// fit returns the largest power of two, and at least 1, that is at most items and takes at most so many bytes.
func fit[T any](items, bytes int) int {
	items = min(items, bytes/int(max(reflect.TypeFor[T]().Size(), 1)))
	return 1 << bits.Len(uint(items/2))
}

func sizesFor[T any](workers int, when releasing) sizes {
	perWorker := 2048
	if when == onYield {
		perWorker *= 4 // it also holds the items in the workers' hands and their results, and must hide more wake-ups
	}
	run := sched.Scale(fit[T](1024, 64<<10), 2)
	return sizes{
		first:   sched.Scale(fit[T](run, 2*atomics.CacheLine), 1),
		run:     run,
		kept:    run,
		backlog: sched.Scale(max(fit[T](perWorker*workers, 1<<20), 2), 2),
	}
}
