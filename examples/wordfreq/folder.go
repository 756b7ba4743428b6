package main

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"github.com/shoal/shoal/pools"
)

// countFolder counts the words of all regular files under dir, and returns a line for each file that it may have
// misread. The first error stops every goroutine.
func countFolder(ctx context.Context, dir string) (words counts, doubts []string, err error) {
	paths, err := pools.New[string](pools.WithCapacity(1024)) // the walk is faster than the workers
	if err != nil {
		return nil, nil, err
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)

	var workers sync.WaitGroup
	shares := make([]counts, runtime.GOMAXPROCS(0))
	doubtsOf := make([][]string, len(shares))
	for i := range shares {
		shares[i] = counts{}
		workers.Go(func() {
			consumer := paths.NewConsumer()
			defer consumer.Release()
			for path := range consumer.All(ctx) {
				if doubt, err := shares[i].addFile(path); err != nil {
					fail(err)
				} else if doubt != "" {
					doubtsOf[i] = append(doubtsOf[i], path+": "+doubt)
				}
			}
		})
	}
	if err := putFiles(ctx, paths, dir); err != nil {
		fail(err)
	}
	paths.Close() // the workers take what is left, and end
	workers.Wait()
	if err := context.Cause(ctx); err != nil {
		return nil, nil, err
	}

	for _, share := range shares[1:] {
		shares[0].merge(share)
	}
	doubts = slices.Concat(doubtsOf...)
	slices.Sort(doubts)
	return shares[0], doubts, nil
}

// putFiles puts the path of each regular file under dir.
func putFiles(ctx context.Context, paths *pools.Pool[string], dir string) error {
	info, err := os.Stat(dir)
	if err != nil {
		return err
	}
	if !info.IsDir() {
		return fmt.Errorf("%s is not a folder", dir)
	}
	root, err := filepath.EvalSymlinks(dir) // WalkDir would not enter a link
	if err != nil {
		return err
	}

	producer := paths.NewProducer()
	defer producer.Release()
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		return producer.Put(ctx, path)
	})
}
