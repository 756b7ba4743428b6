package workpeers

import (
	"context"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/alitto/pond/v2"
	"github.com/panjf2000/ants/v2"
	"golang.org/x/sync/errgroup"

	"github.com/shoal/shoal/pools/work"
)

// BenchmarkRoots runs a million tiny items from one source, with as many workers as there are Ps.
func BenchmarkRoots(b *testing.B) { measure(b, 1_000_000, rootSystems) }

var rootSystems = []system{
	{"work", func(m marks) error { return workRoots(context.Background(), m) }},
	{"work-cancellable", func(m marks) error {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		return workRoots(ctx, m)
	}},
	{"chan-1024", channel(1024, procs)},
	{"chan-65536", channel(65536, procs)},
	{"pond", pondRoots()},
	{"pond-4096", pondRoots(pond.WithQueueSize(4096))},
	{"ants", antsRoots},
	{"errgroup", errgroupRoots},
}

func workRoots(ctx context.Context, m marks, opts ...work.Option) error {
	roots := func(yield func(int) bool) {
		for item := range m {
			if !yield(item) {
				return
			}
		}
	}
	return work.Run(ctx, roots, func(_ *work.Worker[int], item int) error {
		m[item]++
		return nil
	}, opts...)
}

func procs() int { return runtime.GOMAXPROCS(0) }

// channel has n() workers.
func channel(buffer int, n func() int) func(marks) error {
	return func(m marks) error {
		items := make(chan int, buffer)
		var workers sync.WaitGroup
		for range n() {
			workers.Go(func() {
				for item := range items {
					m[item]++
				}
			})
		}
		for item := range m {
			items <- item
		}
		close(items)
		workers.Wait()
		return nil
	}
}

// pondRoots uses Go, which unlike Submit makes no future.
func pondRoots(opts ...pond.Option) func(marks) error {
	return func(m marks) error {
		pool := pond.NewPool(runtime.GOMAXPROCS(0), opts...)
		defer pool.StopAndWait()
		for item := range m {
			if err := pool.Go(func() { m[item]++ }); err != nil {
				return err
			}
		}
		return nil
	}
}

// antsRoots uses the typed pool, which makes no closure per item.
func antsRoots(m marks) error {
	pool, err := ants.NewPoolWithFuncGeneric(runtime.GOMAXPROCS(0), func(item int) { m[item]++ },
		ants.WithPreAlloc(true), ants.WithDisablePurge(true))
	if err != nil {
		return err
	}
	for item := range m {
		if err := pool.Invoke(item); err != nil {
			return err
		}
	}
	return pool.ReleaseTimeout(time.Minute)
}

func errgroupRoots(m marks) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for item := range m {
		group.Go(func() error {
			m[item]++
			return nil
		})
	}
	return group.Wait()
}

// BenchmarkShort is a whole run of three tiny items with two workers, as a server might make for each request.
func BenchmarkShort(b *testing.B) {
	for _, s := range shortSystems {
		b.Run("system="+s.name, func(b *testing.B) {
			b.ReportAllocs()
			m := make(marks, 3)
			for b.Loop() {
				if err := s.run(m); err != nil {
					b.Fatal(err)
				}
				m.check(b) // stopping the timer would take longer than the run
			}
		})
	}
}

var shortSystems = []system{
	{"work", func(m marks) error { return workRoots(context.Background(), m, work.WithWorkers(2)) }},
	{"chan", channel(3, func() int { return 2 })},
}
