package workload

import (
	"context"

	"github.com/shoal/shoal/pools"
)

// A Bag is one new bag.
type Bag[T Item] struct {
	Queue                                               // the loops over the bare bag, whose consumers retry when they find it empty
	Over  func(...pools.Option) (*pools.Pool[T], error) // passes the bag to pools.Over; needed only by Family.Both
}

// A Family is a bag algorithm whose configuration has type C. Its three functions are one generic function,
// instantiated for each kind of item.
type Family[C any] struct {
	Word    func(C) (Bag[uint64], error)
	Pointer func(C) (Bag[*byte], error)
	Wide    func(C) (Bag[Wide], error)
	Order   Order
}

// Raw returns one contender: the bare bag.
func (f Family[C]) Raw(name string, cfg C) []Contender {
	return []Contender{f.bare(name, Bags, cfg)}
}

// Sweep is Raw for a setting that only the sweeps measure.
func (f Family[C]) Sweep(name string, cfg C) []Contender {
	return []Contender{f.bare(name, Sweeps, cfg)}
}

// Both returns two contenders: the bare bag, and as name+"-over" the bag under pools.Over.
func (f Family[C]) Both(name string, cfg C) []Contender {
	return append(f.Raw(name, cfg), Contender{
		Name: name + "-over", Group: Bags, Order: f.Order, Supports: everything,
		Open: byKind(openOver(f.Word, cfg), openOver(f.Pointer, cfg), openOver(f.Wide, cfg)),
	})
}

func (f Family[C]) bare(name string, group Group, cfg C) Contender {
	return Contender{
		Name: name, Group: group, Order: f.Order, Supports: Spec.NeedsNoPool,
		Open: byKind(openBare(f.Word, cfg), openBare(f.Pointer, cfg), openBare(f.Wide, cfg)),
	}
}

// An opener is a Contender's Open.
type opener = func(context.Context, Spec) (Queue, error)

// byKind joins the openers for each kind of item.
func byKind(word, pointer, wide opener) opener {
	return func(ctx context.Context, spec Spec) (Queue, error) {
		return [...]opener{WordItems: word, PointerItems: pointer, WideItems: wide}[spec.Kind](ctx, spec)
	}
}

func everything(Spec) bool { return true }

func openBare[T Item, C any](open func(C) (Bag[T], error), cfg C) opener {
	return func(context.Context, Spec) (Queue, error) {
		bag, err := open(cfg)
		return bag.Queue, err
	}
}

func openOver[T Item, C any](open func(C) (Bag[T], error), cfg C) opener {
	return openPool(func(opts ...pools.Option) (*pools.Pool[T], error) {
		bag, err := open(cfg)
		if err != nil {
			return nil, err
		}
		return bag.Over(opts...)
	})
}
