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

// A walker is a handle's way to the leaves. It must lie in the handle, so that it is dropped with it.
type walker struct {
	tree   *tree
	active bool
	onDrop runtime.Cleanup // if it runs during the handle's last call, that only changes where items go
	number uint            // given on becoming active
	walks  uint            // through the handle's own bits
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
	group := sched.Pin() & (t.groups - 1)
	sched.Unpin()
	if t.levels != nil {
		return group<<t.depth | t.descend(group)
	}
	w.walks++
	return group<<t.depth | t.descendLocal(w.number, w.walks-1)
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
