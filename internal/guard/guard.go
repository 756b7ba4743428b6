// Package guard makes mistakes loud, in the same words in every package.
package guard

import "fmt"

// A Handle is part of each producer and consumer. The zero Handle is unusable, like one that was released.
type Handle struct {
	_    noCopy
	open bool
}

// noCopy makes go vet report the copy of a handle. A copy shares the original's state, which is released once the
// original is collected.
type noCopy struct{}

func (*noCopy) Lock()   {}
func (*noCopy) Unlock() {}

// Open returns the Handle of a new producer or consumer.
func Open() Handle { return Handle{open: true} }

// Use panics if the handle is not open. name is its type, such as "cdma.Producer".
func (h *Handle) Use(name string) {
	if !h.open {
		panic(name + " used after Release, or is a zero value")
	}
	h.Touch()
}

// Touch makes the race detector report two goroutines that share the handle. Use calls it.
func (h *Handle) Touch() {
	if Race && h.open {
		h.open = true
	}
}

// Close reports whether the handle was open, which makes a second Release do nothing.
func (h *Handle) Close() bool {
	was := h.open
	h.open = false
	return was
}

// Zero is the panic of a zero value that needed its constructor.
func Zero(name, constructor string) string {
	return name + " is a zero value or nil: make it with " + constructor
}

// Range returns an error unless least <= value <= most. name is the argument, such as "cdma: Config.Dwell".
func Range(name string, value, least, most int) error {
	if value < least || value > most {
		return fmt.Errorf("%s is %d, but must be from %d to %d", name, value, least, most)
	}
	return nil
}

// Field is Range for a field of a Config, where 0 asks for the default.
func Field(name string, value, least, most int) error {
	if err := Range(name, value, least, most); err != nil && value != 0 {
		return fmt.Errorf("%w, or 0 for the default", err)
	}
	return nil
}
