package pools

import (
	"context"

	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/pools/internal/perp"
)

// A call on the pool itself uses the putter or getter of its P. It takes the fast path while it is pinned there, and
// for anything more borrows the handle, for one attempt at a time.

func (b *bagged[T]) putHere(ctx context.Context, item *T, wait bool) error {
	return inline.Outer(func() error {
		loan := b.putters.Visit()
		if loan == nil {
			return b.putBorrowing(ctx, nil, item, wait)
		}
		return loan.Handle.quickly(item,
			func() error { loan.Leave(); return nil },
			func() error { loan.Keep(); loan.Handle.finishOne(); loan.Return(); return nil },
			func() error { return b.putBorrowing(ctx, loan, item, wait) })
	})
}

// putBorrowing goes on from a visit, if there is one.
//
//go:noinline
func (b *bagged[T]) putBorrowing(ctx context.Context, visit *perp.Loan[*putter[T]], item *T, wait bool) (err error) {
	if visit == nil {
		_, err = b.put(ctx, nil, one(item), wait)
		return err
	}
	visit.Keep()
	if visit.Handle.bag != nil { // which may panic
		visit.Return()
		return b.putBorrowing(ctx, nil, item, wait)
	}
	err = visit.Handle.putOne(item, wait)
	if visit.Return(); err == ErrFull && wait {
		_, err = b.putInTurn(ctx, nil, one(item))
	}
	return err
}

func (b *bagged[T]) getHere(ctx context.Context, into *T, wait bool) error {
	return inline.Outer(func() error {
		loan := b.getters.Visit()
		if loan == nil {
			return b.getBorrowing(ctx, nil, into, wait)
		}
		return loan.Handle.quickly(into,
			func() error { loan.Leave(); return nil },
			func() error { loan.Keep(); loan.Handle.finish(); loan.Return(); return nil },
			func() error { return b.getBorrowing(ctx, loan, into, wait) })
	})
}

//go:noinline
func (b *bagged[T]) getBorrowing(ctx context.Context, visit *perp.Loan[*getter[T]], into *T, wait bool) (err error) {
	if visit == nil {
		_, err = b.get(ctx, nil, one(into), wait)
		return err
	}
	visit.Keep()
	if visit.Handle.bag != nil {
		visit.Return()
		return b.getBorrowing(ctx, nil, into, wait)
	}
	err = visit.Handle.getOne(into, wait)
	if visit.Return(); err == ErrEmpty && wait {
		_, err = b.getInTurn(ctx, nil, one(into))
	}
	return err
}

// using calls use with own, or if that is nil with the handle of the current P.
func using[H interface {
	comparable
	perp.Handle
}](own H, shelf *perp.Shelf[H], newHandle func() H, use func(H) (int, error)) (int, error) {
	var none H
	if own != none {
		return use(own)
	}
	loan := shelf.Borrow()
	if loan == nil {
		loan = shelf.Replace(newHandle())
	}
	defer loan.Return()
	return use(loan.Handle)
}

func (b *bagged[T]) usingPutter(own *putter[T], use func(*putter[T]) (int, error)) (int, error) {
	return using(own, &b.putters, func() *putter[T] { return b.newPutter(nil) }, use)
}

func (b *bagged[T]) usingGetter(own *getter[T], use func(*getter[T]) (int, error)) (int, error) {
	return using(own, &b.getters, func() *getter[T] { return b.newGetter(nil) }, use)
}
