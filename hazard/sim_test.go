//go:build shoalsim

package hazard_test

import (
	"testing"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/hazard"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/verify/sim"
)

type simObject struct {
	contents           [1]int
	retired, reclaimed int
}

// A simWorld is one link, whose object readers read and a writer replaces. Reclaiming writes to the object, so the
// simulator reports a race unless every reader has finished with it.
type simWorld struct {
	domain  *hazard.Domain[simObject]
	link    atomics.Pointer[simObject]
	objects []*simObject
}

func newSimWorld() *simWorld {
	domain, err := hazard.NewDomain[simObject](1, 1)
	if err != nil {
		sim.Failf("%v", err)
	}
	w := &simWorld{domain: domain}
	w.link.Store(w.newObject())
	return w
}

func (w *simWorld) newObject() *simObject {
	o := new(simObject)
	sched.Writes(o.contents[:])
	w.objects = append(w.objects, o)
	return o
}

func (w *simWorld) newHandle() *hazard.Handle[simObject] {
	return w.domain.NewHandle(func(o *simObject) {
		sched.Writes(o.contents[:])
		o.reclaimed++
	})
}

func (w *simWorld) read(h *hazard.Handle[simObject]) {
	o := h.Protect(0, &w.link)
	if sched.Reads(o.contents[:]); o.reclaimed > 0 {
		sim.Failf("Protect returned an object that was reclaimed")
	}
}

// replace is for one writer at a time. It unlinks with the weakest store that the package allows.
func (w *simWorld) replace(h *hazard.Handle[simObject]) {
	old := w.link.Load()
	w.link.StoreRelease(w.newObject())
	old.retired++
	h.Retire(old)
}

// unreclaimed scans once more, and counts the retired objects that are left.
func (w *simWorld) unreclaimed() (n int) {
	sim.Epilogue()
	w.newHandle().Scan()
	for _, o := range w.objects {
		if o.reclaimed > o.retired {
			sim.Failf("an object was retired %d times and reclaimed %d times", o.retired, o.reclaimed)
		}
		n += o.retired - o.reclaimed
	}
	return n
}

func TestSimReaderAgainstReclaimer(t *testing.T) {
	for name, warmUp := range map[string]func(w *simWorld, reader, writer *hazard.Handle[simObject]){
		"new":       func(*simWorld, *hazard.Handle[simObject], *hazard.Handle[simObject]) {},
		"high gear": func(w *simWorld, reader, _ *hazard.Handle[simObject]) { w.read(reader); reader.Clear(0) },
		"disturbed": func(w *simWorld, _, writer *hazard.Handle[simObject]) { w.replace(writer) },
	} {
		t.Run(name, func(t *testing.T) {
			result := sim.Check(t, sim.Config{Preemptions: 3, Weak: true}, func() {
				w := newSimWorld()
				reader, writer := w.newHandle(), w.newHandle()
				warmUp(w, reader, writer)
				sim.Parallel(
					func() { w.read(reader); w.read(reader); reader.Clear(0) },
					func() { w.replace(writer); w.replace(writer) },
				)
				if writer.Release(); w.unreclaimed() != 0 {
					sim.Failf("an object that nobody protects was not reclaimed")
				}
			})
			if name != "disturbed" && result.HeavyFences == 0 {
				t.Error("no run paid a heavy fence")
			}
		})
	}
}

func TestSimHandlesComeAndGo(t *testing.T) {
	scenario := func() {
		w := newSimWorld()
		visit := func() { h := w.newHandle(); w.read(h); h.Release() }
		sim.Parallel(visit, visit, func() { h := w.newHandle(); w.replace(h); h.Release() })
		if w.unreclaimed() != 0 {
			sim.Failf("an object that a released handle left was not reclaimed")
		}
	}
	sim.Check(t, sim.Config{Weak: true, Reach: []string{"hazard.adoptOrphans"}}, scenario)
	sim.Check(t, sim.Config{Runs: 2000, NoHeavyFence: true}, scenario)
}

func TestSimStoppedReaderHoldsBackOneObject(t *testing.T) {
	most := 0
	sim.Check(t, sim.Config{Stop: true}, func() {
		w := newSimWorld()
		reader, writer := w.newHandle(), w.newHandle()
		sim.Parallel(
			func() { sim.Stoppable(func() { w.read(reader); w.read(reader); reader.Clear(0) }) },
			func() { w.replace(writer); w.replace(writer); w.replace(writer) },
		)
		writer.Release()
		most = max(most, w.unreclaimed())
	})
	if most != 1 {
		t.Errorf("a stopped reader held back up to %d objects, want 1", most)
	}
}
