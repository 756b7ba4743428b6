package dtree

import (
	"runtime"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// fewHandles is the most active handles that share a single queue.
const fewHandles = 2

// A census counts the active handles of both sides. Each adds one and later takes it off, or its cleanup does.
type census struct {
	_       atomics.Pad
	handles atomics.Word
	_       atomics.Pad
}

func (c *census) leave() { c.handles.Add(^uint64(0)) }

// callsPerLook returns how many calls a handle makes before it asks again which P it runs on. Asking costs a third of
// a call, and a wrong answer only sends a few items to another group.
func callsPerLook() int { return sched.Scale(32, 1) }

// A walker is a handle's way to the leaves. It must lie in the handle, so that it is dropped with it.
type walker struct {
	tree   *tree
	active bool
	onDrop runtime.Cleanup // if it runs during the handle's last call, that only changes where items go
	number uint            // given on becoming active
	walks  uint            // through the handle's own bits

	untilLook int // calls
	group     int // that of the P at the last look
	first     int // the first leaf of the group in use: that one, unless a consumer has since found it empty
}

// next returns the leaf for one call.
func (w *walker) next() int {
	if !w.active {
		w.activate()
	}
	t := w.tree
	if t.active.handles.Load() <= fewHandles {
		return 0
	}
	if w.untilLook--; w.untilLook <= 0 {
		w.look()
	}
	if t.levels == nil {
		w.walks++
		return w.first | t.descendLocal(w.number, w.walks-1)
	}
	if t.depth == 1 {
		return w.first | t.flipRoot(w.group)
	}
	return w.first | t.descend(w.group)
}

func (w *walker) look() {
	w.group = sched.Pin() & (w.tree.groups - 1)
	sched.Unpin()
	w.untilLook, w.first = callsPerLook(), w.group<<w.tree.depth
}

func (w *walker) activate() {
	w.active, w.number = true, uint(w.tree.numbered.Add(1)-1)
	w.tree.active.handles.Add(1)
	w.onDrop = sched.OnDrop(w, w.tree.active, (*census).leave)
}

func (w *walker) release() {
	if w.active {
		w.onDrop.Stop()
		w.tree.active.leave()
		runtime.KeepAlive(w) // or the cleanup could start before it is stopped
	}
}
