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
	// The two sides must agree. For a program that cannot wait, see the example of HeavyFenceReady.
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

// An owner and a thief start with full fences, and change to the light and the heavy one while they run.
//
// They must not each ask HeavyFenceReady: the answer can change between their calls, and a light fence paired with a
// full one orders nothing. So only the owner asks, and it publishes which fence it uses.
func ExampleHeavyFenceReady() {
	var light atomics.Word // 1 while the owner may use light fences; only the owner writes it

	ownerFence := func() {
		var ready uint64
		if atomics.HeavyFenceReady() {
			ready = 1
		}
		if light.Load() != ready {
			// Store is sequentially consistent. So a thief that still reads 0 has made its claim before the first light
			// fence, and one that reads 0 again sees every claim that a light fence left unordered.
			light.Store(ready)
		}
		if ready == 1 {
			atomics.LightFence()
		} else {
			atomics.FullFence()
		}
	}
	thiefFence := func() {
		atomics.FullFence() // the claim must precede the load of light
		if light.Load() == 1 {
			atomics.HeavyFence() // orders light fences even if HeavyFenceReady has turned false
		}
	}

	items := make([]struct {
		owner, thief           atomics.Word
		ownerTakes, thiefTakes bool
	}, 1000)
	var wg sync.WaitGroup
	wg.Go(func() {
		for i := range items {
			items[i].owner.StoreRelease(1)
			ownerFence()
			items[i].ownerTakes = items[i].thief.Load() == 0
		}
	})
	wg.Go(func() {
		for i := range items {
			items[i].thief.StoreRelease(1)
			thiefFence()
			items[i].thiefTakes = items[i].owner.Load() == 0
		}
	})
	wg.Wait()

	twice := 0
	for i := range items {
		if items[i].ownerTakes && items[i].thiefTakes {
			twice++
		}
	}
	fmt.Println("taken twice:", twice)
	// Output: taken twice: 0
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
