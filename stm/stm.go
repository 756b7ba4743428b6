package stm

import (
	"errors"

	"github.com/shoal/shoal/internal/tl2"
)

// A Tx is one attempt of a transaction. It is for the call of the function that it was given to, on one goroutine at
// a time, and must not be copied. Using it after that call has returned panics.
type Tx tl2.Tx

// Atomically runs fn as a transaction. If fn returns nil, all of its writes take effect at once. If it returns an
// error, panics or ends its goroutine, nothing is written, and the error or panic reaches the caller.
//
// fn may run many times. It must have no effects but [Var.Set] and results that each run overwrites, must not block,
// and must not call Atomically or [Var.Load].
//
// On a conflict, [Var.Get] ends the attempt with a panic that Atomically recovers from. If fn recovers from it first,
// the attempt is still discarded, whatever fn then returns or panics with, and fn runs again.
func Atomically(fn func(tx *Tx) error) error {
	if fn == nil {
		return errNilFunction
	}
	return tl2.Run(func(tx *tl2.Tx) error { return fn((*Tx)(tx)) })
}

var errNilFunction = errors.New("stm: Atomically: fn is nil")
