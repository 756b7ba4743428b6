package work

import (
	"errors"
	"fmt"
	"runtime/debug"
)

// ErrGoexit is the failure of a run whose function or roots called runtime.Goexit, as t.Fatal does.
var ErrGoexit = errors.New("work: a call ended its goroutine with runtime.Goexit")

// A PanicError is the failure of a run whose function or roots panicked.
type PanicError struct {
	Value any    // what was given to panic
	Stack []byte // of the goroutine that panicked, as from debug.Stack
}

func newPanicError(value any) *PanicError { return &PanicError{Value: value, Stack: debug.Stack()} }

// Error returns the value and the stack.
func (e *PanicError) Error() string { return fmt.Sprintf("work: panic: %v\n\n%s", e.Value, e.Stack) }

// Unwrap returns the value if it is an error, and otherwise nil.
func (e *PanicError) Unwrap() error {
	err, _ := e.Value.(error)
	return err
}

// errOver ends a worker whose run already has an outcome, or has lost its context. No caller sees it.
var errOver = errors.New("work: the run is over")

func errNil(name string) error { return fmt.Errorf("work: %s is nil, but is required", name) }
