package stm

import (
	"context"
	"errors"
	"fmt"

	"github.com/shoal/shoal/internal/tl2"
)

// A Tx is one attempt of a transaction. It is for the call of the function that it was given to, on one goroutine at
// a time, and must not be copied. Using it after that call has returned panics.
type Tx tl2.Tx

// Atomically runs fn as a transaction. If fn returns nil, all of its writes take effect at once. If it returns an
// error, panics or ends its goroutine, nothing is written, and the error or panic reaches the caller.
//
// fn may run many times. It must have no effects but [Var.Set] and results that each run overwrites, must not block
// other than by [Tx.Retry], and must not call Atomically or [Var.Load]. A nested Atomically is a transaction of its
// own, which commits each time that fn runs. If it keeps the outer one from finishing, by writing what that has read
// or written, it panics after a few such runs.
//
// On a conflict, [Var.Get] ends the attempt with a panic that Atomically recovers from. If fn recovers from it first,
// the attempt is still discarded, whatever fn then returns or panics with, and fn runs again.
func Atomically(fn func(tx *Tx) error) error {
	if fn == nil {
		return errNilFunction
	}
	return tl2.Run(unwrap(fn))
}

var errNilFunction = errors.New("stm: Atomically: fn is nil")

// AtomicallyContext is [Atomically], but returns ctx.Err(), with nothing written, if ctx ends before the commit
// begins. That ends a sleep in [Tx.Retry], but does not interrupt fn, and an error from fn is returned as it is.
// If ctx has already ended, fn is not called.
func AtomicallyContext(ctx context.Context, fn func(tx *Tx) error) error {
	switch {
	case ctx == nil:
		return errors.New("stm: AtomicallyContext: ctx is nil")
	case fn == nil:
		return errors.New("stm: AtomicallyContext: fn is nil")
	}
	return tl2.RunContext(ctx, unwrap(fn))
}

// Retry abandons the attempt, and does not return. The transaction sleeps until another sets a variable that it has
// read, even to the same value, and then runs again. Inside [Tx.OrElse], Retry abandons only the alternative.
//
// All that sleep on a variable wake when it is set, and run in no particular order. A sleeping transaction uses no
// processor time. It is durably blocked in the sense of testing/synctest, so a variable for which a goroutine of a
// bubble waits in Retry must be used only in that bubble.
//
// Retry works by a panic. If the function recovers from it, the Retry still holds, whatever the function then returns
// or panics with.
//
// A transaction that has read no variable and has no context that can end could never wake. Its Atomically panics
// instead. Getting back a value that the attempt itself has set does not count as a read.
func (tx *Tx) Retry() { tl2.Retry((*tl2.Tx)(tx)) }

// OrElse runs the alternatives in order until one does not call [Tx.Retry], and returns its error. The writes of one
// that retried, returned an error or panicked are undone, and earlier writes of the transaction stay. If all retry, or
// there are none, OrElse calls Retry, so it nests. Every read so far stays watched, also those of alternatives that
// were undone.
//
// If an alternative is nil, OrElse runs none and returns an error.
func (tx *Tx) OrElse(alternatives ...func(tx *Tx) error) error {
	for i, alternative := range alternatives {
		if alternative == nil {
			return fmt.Errorf("stm: OrElse: alternative %d is nil", i)
		}
	}
	for _, alternative := range alternatives {
		if retried, err := tl2.Try((*tl2.Tx)(tx), unwrap(alternative)); !retried {
			return err
		}
	}
	tx.Retry()
	return nil
}
