package atomics_test

import (
	"fmt"
	"sync"

	"github.com/shoal/shoal/atomics"
)

// A pointer that has changed and changed back does not fool a compare-and-swap.
func ExampleTagged() {
	var top atomics.Tagged[string]
	a, b := new(string), new(string)
	top.Store(a)

	seen, tag := top.Load()
	top.Store(b)
	top.Store(a)
	fmt.Println("stale:", top.CompareAndSwap(seen, tag, nil))

	seen, tag = top.Load()
	fmt.Println("fresh:", top.CompareAndSwap(seen, tag, nil))
	// Output:
	// stale: false
	// fresh: true
}

// An owner and a thief each claim an item and then look for the other's claim. The thief pays for both fences.
func ExampleHeavyFence() {
	// The two sides must agree. A program that cannot wait asks HeavyFenceReady until it reports true.
	ownerFence, thiefFence := atomics.FullFence, atomics.FullFence
	if atomics.AwaitHeavyFence().Ready {
		ownerFence, thiefFence = atomics.LightFence, atomics.HeavyFence
	}

	var owner, thief atomics.Word
	var ownerTakes, thiefTakes bool
	var wg sync.WaitGroup
	wg.Go(func() {
		owner.StoreRelease(1)
		ownerFence()
		ownerTakes = thief.Load() == 0
	})
	wg.Go(func() {
		thief.StoreRelease(1)
		thiefFence()
		thiefTakes = owner.Load() == 0
	})
	wg.Wait()
	fmt.Println("taken twice:", ownerTakes && thiefTakes)
	// Output: taken twice: false
}

// Two scans with equal folds show that nothing changed in between.
func ExampleFold() {
	var versions [4]atomics.Word
	scan := func() (f atomics.Fold) {
		for i := range versions {
			f = f.Add(versions[i].Load())
		}
		return f
	}
	first := scan()
	fmt.Println(scan() == first)
	versions[2].Add(1)
	fmt.Println(scan() == first)
	// Output:
	// true
	// false
}
