package pooltest

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing/synctest"
	"time"

	"github.com/shoal/shoal/pools"
)

// A method is one of the calls that move items. Those before tryOne wait.
type method int

const (
	one       method = iota // Put or Get
	batch                   // PutBatch or GetBatch
	ranging                 // All; for a put, the same as one
	filling                 // FillBatch; for a put, the same as one
	selecting               // TryPut or TryGet, after a select on NotFull or NotEmpty
	tryOne                  // TryPut or TryGet

	methods        = int(tryOne) + 1
	waitingMethods = int(tryOne)
)

// linger is that of the method filling.
const linger = 10 * time.Microsecond

// bySelect makes a call as a program does that waits only in select. busy is the error after which it tries again.
func bySelect(ctx context.Context, signal func() <-chan struct{}, try func() error, busy error) error {
	for ctx.Err() == nil {
		select {
		case <-signal():
			if err := try(); err != busy {
				return err
			}
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

// A result is the IDs of the items that some calls moved, and the error that stopped them.
type result struct {
	ids []uint64
	err error
}

// put puts items until one fails. What breaks the contract in itself comes back as an error that no caller expects.
func (s source[T]) put(ctx context.Context, q Queue[T], p Sender[T], m method, ids ...uint64) result {
	if m == batch {
		items := s.Items(ids)
		n, err := p.PutBatch(ctx, items)
		clear(items) // the pool must not have kept the slice
		if n < 0 || n > len(ids) || (n < len(ids)) != (err != nil) {
			return result{nil, fmt.Errorf("PutBatch of %d items returned %d and %w", len(ids), n, err)}
		}
		return result{ids[:n], err}
	}
	for n, id := range ids {
		var err error
		switch m {
		case tryOne:
			err = p.TryPut(s.Make(id))
		case selecting:
			err = bySelect(ctx, q.NotFull, func() error { return p.TryPut(s.Make(id)) }, pools.ErrFull)
		default:
			err = p.Put(ctx, s.Make(id))
		}
		if err != nil {
			return result{ids[:n], err}
		}
	}
	return result{ids, nil}
}

// took checks what GetBatch or FillBatch returned.
func (s source[T]) took(buf []T, n int, err error) result {
	if n < 0 || n > len(buf) || (n == 0) != (err != nil) {
		return result{nil, fmt.Errorf("a batch of up to %d items returned %d and %w", len(buf), n, err)}
	}
	return result{s.AppendIDs(nil, buf[:n]...), err}
}

// get takes n items or stops at an error, except that a batch is one call, and may take fewer.
func (s source[T]) get(ctx context.Context, q Queue[T], c Receiver[T], m method, n int) (r result) {
	switch m {
	case batch:
		buf := make([]T, n)
		got, err := c.GetBatch(ctx, buf)
		return s.took(buf, got, err)
	case filling:
		buf := make([]T, n)
		got, err := c.FillBatch(ctx, buf, linger)
		return s.took(buf, got, err)
	case ranging:
		for item := range c.All(ctx) {
			if r.ids = append(r.ids, s.ID(item)); len(r.ids) == n {
				return r
			}
		}
		if r.err = ctx.Err(); r.err == nil {
			r.err = pools.ErrClosed
		}
		return r
	}
	for range n {
		var item T
		try := func() (err error) {
			item, err = c.TryGet()
			return err
		}
		switch m {
		case tryOne:
			r.err = try()
		case selecting:
			r.err = bySelect(ctx, q.NotEmpty, try, pools.ErrEmpty)
		default:
			item, r.err = c.Get(ctx)
		}
		if r.err != nil {
			if id := s.ID(item); id != 0 {
				r.err = fmt.Errorf("a get returned item %d together with %w", id, r.err)
			}
			break
		}
		r.ids = append(r.ids, s.ID(item))
	}
	return r
}

// A pending call runs in a goroutine of its own. Its result may be read once it is done.
type pending struct {
	result
	done atomic.Bool
}

// begin starts a call, and returns when it has finished or is durably blocked.
func begin(call func() result) *pending {
	p := new(pending)
	go func() {
		p.result = call()
		p.done.Store(true)
	}()
	synctest.Wait()
	return p
}

// finished lets every goroutine of the bubble come to rest, and counts the calls that have returned.
func finished(calls ...*pending) (n int) {
	synctest.Wait()
	for _, p := range calls {
		if p.done.Load() {
			n++
		}
	}
	return n
}
