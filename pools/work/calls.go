package work

// A caller makes the calls of a run.
type caller[T any] interface {
	// callAll makes the call for an item that w has found, and those for its stock until that is empty.
	callAll(w *Worker[T], item T, root bool) error
}

// A function is what Run calls for each item.
type function[T any] func(*Worker[T], T) error

func (fn function[T]) callAll(w *Worker[T], item T, _ bool) error {
	r := w.run
	for ok := true; ok; item, ok = w.stock.Pop() {
		if r.over() {
			return errOver
		}
		if err := fn(w, item); err != nil {
			return err
		}
	}
	return nil
}

// A countedFunction is one whose roots hold their place in the window until their call returns.
type countedFunction[T any] function[T]

// callAll goes on to as many roots as the worker would otherwise have drawn at once.
func (fn countedFunction[T]) callAll(w *Worker[T], item T, root bool) error {
	if !root {
		return function[T](fn).callAll(w, item, false)
	}
	for n := 1; n > 0; w.pace.taken += n {
		if w.run.over() {
			return errOver
		}
		if err := fn(w, item); err != nil {
			return err
		}
		w.run.release(1)
		if spawned, ok := w.stock.Pop(); ok {
			return function[T](fn).callAll(w, spawned, false)
		}
		if w.pace.sated() {
			break
		}
		item, n = w.draw()
	}
	return nil
}
