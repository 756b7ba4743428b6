package work_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/work"
)

// This visits every page that can be reached from the first, once.
func ExampleRun() {
	links := map[string][]string{"/": {"/a", "/b"}, "/a": {"/", "/c"}, "/b": {"/c"}, "/hidden": {"/"}}
	var mu sync.Mutex
	seen := map[string]bool{"/": true}
	roots := slices.Values([]string{"/"})

	err := work.Run(context.Background(), roots, func(w *work.Worker[string], page string) error {
		found := links[page] // the slow part, which runs in parallel
		mu.Lock()
		defer mu.Unlock()
		for _, link := range found {
			if !seen[link] {
				seen[link] = true
				w.Spawn(link)
			}
		}
		return nil
	})
	fmt.Println(slices.Sorted(maps.Keys(seen)), err)
	// Output: [/ /a /b /c] <nil>
}

// The pool is never closed, but the failure wakes the source that waits on it.
func ExampleServe() {
	ctx := context.Background()
	jobs, err := pools.New[string]()
	if err == nil {
		err = jobs.Put(ctx, "spoilt")
	}
	if err == nil {
		err = work.Serve(ctx, jobs.All, func(_ *work.Worker[string], job string) error {
			return errors.New("cannot do the " + job + " job")
		})
	}
	fmt.Println(err)
	// Output: cannot do the spoilt job
}

// Each worker adds to a sum of its own.
func ExampleWorker_ID() {
	const workers = 4
	var sums [workers]int
	err := work.Run(context.Background(), slices.Values([]int{20}), func(w *work.Worker[int], n int) error {
		if n < 2 {
			sums[w.ID()] += n
		} else {
			w.Spawn(n - 1)
			w.Spawn(n - 2)
		}
		return nil
	}, work.WithWorkers(workers))
	fmt.Println("Fibonacci number 20 is", sums[0]+sums[1]+sums[2]+sums[3], err)
	// Output: Fibonacci number 20 is 6765 <nil>
}

// The results keep their order, and end at the first item that fails.
func ExampleMap() {
	lines := slices.Values([]string{"3", "1", "four", "1"})
	parse := func(_ context.Context, line string) (int, error) { return strconv.Atoi(line) }
	for n, err := range work.Map(context.Background(), lines, parse) {
		if err != nil {
			fmt.Println(err)
			break
		}
		fmt.Println(n)
	}
	// Output:
	// 3
	// 1
	// strconv.Atoi: parsing "four": invalid syntax
}

// The pool is never closed, but leaving the loop wakes the source that waits on it.
func ExampleStream() {
	ctx := context.Background()
	names, err := pools.New[string]()
	if err == nil {
		err = names.Put(ctx, "ada")
	}
	if err != nil {
		fmt.Println(err)
		return
	}
	shout := func(_ context.Context, name string) (string, error) { return strings.ToUpper(name), nil }
	for name, err := range work.Stream(ctx, names.All, shout, work.WithLookahead(16)) {
		fmt.Println(name, err)
		break
	}
	// Output: ADA <nil>
}
