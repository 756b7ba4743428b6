package work

import (
	"context"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

const lateSpawn = "work.Worker: Spawn was called outside the call of fn that was given the Worker"

// A Worker makes one call of a run's function at a time.
type Worker[T any] struct {
	run *run[T]
	id  int
	// calling is 1 while the worker goes from call to call. Only the worker writes it.
	calling atomics.Word
	stock   stock[T]

	pace     pace
	patience spin.Gamble
	parker   sched.Parker
}

// Spawn adds an item to the run. It never waits for room, and any worker may start the item at once.
//
// Only the call that was given w may use Spawn, and not from two goroutines at once. A later Spawn panics if the
// worker is idle or the run has returned. Otherwise it is a data race.
func (w *Worker[T]) Spawn(item T) {
	if w.calling.Load() == 0 {
		panic(lateSpawn)
	}
	if w.stock.Full() {
		w.stock.Reserve(1)
	}
	w.stock.Push(item)
	if !w.stock.Light() || w.stock.unlisted() {
		w.run.announce(&w.stock)
	}
}

// Context returns the context of the run. It ends when the run fails or returns, or when the context given to [Run]
// ends. After a failure, context.Cause returns that failure.
func (w *Worker[T]) Context() context.Context { return w.run.ctx }

// ID returns a number from 0 up to, but not including, the number of workers. Calls that see the same number never
// overlap, so they can share state without a lock.
func (w *Worker[T]) ID() int { return w.id }

// work is the life of a worker, which begins as a searcher.
func (r *run[T]) work(id int) {
	defer r.leave()
	if r.stopped.Load() != 0 {
		return // a short run is often over before its last worker gets a P
	}
	w := &Worker[T]{run: r, id: id, pace: newPace(r.sizes.run)}
	w.stock.Init(r.sizes.first, r.sizes.kept)
	err := ErrGoexit // unless every call returns
	defer func() {
		r.failOn(recover(), err)
		w.retire()
	}()
	err = w.findAndCall(true)
}

func (w *Worker[T]) findAndCall(searching bool) error {
	for ; ; searching = false {
		item, root, ok := w.find(searching)
		if !ok {
			return nil
		}
		w.calling.StoreRelease(1)
		if err := w.run.calls.callAll(w, item, root); err != nil {
			return err
		}
		w.calling.StoreRelease(0)
		w.pace.rest()
	}
}

// retire leaves a Worker that the function has kept unable to spawn, and without dropped items to keep alive.
func (w *Worker[T]) retire() {
	w.calling.StoreRelease(0)
	w.stock.Discard()
}
