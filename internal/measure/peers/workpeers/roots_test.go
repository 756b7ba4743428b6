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
	{"chan-1024", channel(1024)},
	{"chan-65536", channel(65536)},
	{"pond", pondRoots()},
	{"pond-4096", pondRoots(pond.WithQueueSize(4096))},
	{"ants", antsRoots},
	{"errgroup", errgroupRoots},
}

func workRoots(ctx context.Context, m marks) error {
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
	})
}

func channel(buffer int) func(marks) error {
	return func(m marks) error {
		items := make(chan int, buffer)
		var workers sync.WaitGroup
		for range runtime.GOMAXPROCS(0) {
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
