package work

import (
	"context"
	"time"

	"github.com/shoal/shoal/atomics"
)

// A callContext is the context of the calls that use one place, one after another. So a failure can end the calls
// after it and no others, though no call pays for a context of its own. It is made only when it is first used.
type callContext struct {
	parent context.Context
	// made is set once, by whoever first uses or ends the context.
	made atomics.Pointer[cancelable]
}

type cancelable struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
}

func newCancelable(parent context.Context) *cancelable {
	ctx, cancel := context.WithCancelCause(parent)
	return &cancelable{ctx, cancel}
}

func (c *callContext) get() context.Context {
	if made := c.made.Load(); made != nil {
		return made.ctx
	}
	if own := newCancelable(c.parent); !c.made.CompareAndSwap(nil, own) {
		own.cancel(nil)
	}
	return c.made.Load().ctx
}

// end ends the context. If it has not been made, it becomes ended, which has that cause already.
func (c *callContext) end(ended *cancelable, cause error) {
	if !c.made.CompareAndSwap(nil, ended) {
		c.made.Load().cancel(cause)
	}
}

func (c *callContext) Deadline() (time.Time, bool) { return c.parent.Deadline() }
func (c *callContext) Done() <-chan struct{}       { return c.get().Done() }
func (c *callContext) Err() error                  { return c.get().Err() }
func (c *callContext) Value(key any) any           { return c.get().Value(key) }

// String keeps fmt from reading the fields, which other goroutines write.
func (c *callContext) String() string { return "work.Map's context" }
