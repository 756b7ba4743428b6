//go:build shoalsim

package atomics

import (
	"unsafe"

	"github.com/shoal/shoal/internal/verify/sim"
)

// Under this tag, the simulator's threads hand it every access. Other goroutines go on as usual.
const simulated = true

func simulating() bool { return sim.Current() != nil }

func simLoad[V sim.Scalar](p *V) V {
	return sim.Unwrap[V](sim.Current().Load(sim.CellOf(p)))
}

func simStore[V sim.Scalar](p *V, v V) {
	sim.Current().Store(sim.Store, sim.CellOf(p), sim.Wrap(v))
}

func simStoreRelease[V sim.Scalar](p *V, v V) {
	sim.Current().Store(sim.StoreRelease, sim.CellOf(p), sim.Wrap(v))
}

func simStoreRelaxed(p *uint64, v uint64) {
	sim.Current().Store(sim.StoreRelaxed, sim.CellOf(p), sim.Wrap(v))
}

func simAdd(p *uint64, delta uint64) uint64 {
	sim.Current().Update(func() bool {
		*p += delta
		return true
	}, sim.CellOf(p))
	return *p
}

func simSwap[V sim.Scalar](p *V, v V) (old V) {
	sim.Current().Update(func() bool {
		old, *p = *p, v
		return true
	}, sim.CellOf(p))
	return old
}

func simCompareAndSwap[V sim.Scalar](p *V, old, next V) bool {
	return sim.Current().Update(func() bool {
		if *p != old {
			return false
		}
		*p = next
		return true
	}, sim.CellOf(p))
}

func simCompareAndSwapPair(p *unsafe.Pointer, word *uint64, old unsafe.Pointer, tag uint64, next unsafe.Pointer) bool {
	return sim.Current().Update(func() bool {
		if *p != old || *word != tag {
			return false
		}
		*p, *word = next, tag+1
		return true
	}, sim.CellOf(p), sim.CellOf(word))
}

func simLightFence()           { sim.Current().LightFence() }
func simFullFence()            { sim.Current().FullFence() }
func simHeavyFence()           { sim.Current().HeavyFence() }
func simHeavyFenceReady() bool { return sim.Current().HeavyFenceReady() }
func simPause()                { sim.Current().Pause() }
