package bagtest

import "reflect"

// A Producer is any bag's producer.
type Producer[T any] interface {
	Put(item T)
	Release()
}

// A Consumer is any bag's consumer.
type Consumer[T any] interface {
	Get() (T, bool)
	Release()
}

// Handles is a bag with its own types of handle.
type Handles[P, C any] interface {
	NewProducer() P
	NewConsumer() C
}

// A Bag is any bag of T.
type Bag[T any] = Handles[Producer[T], Consumer[T]]

// A Maker makes an empty bag.
type Maker[T, Config any] func(Config) (Bag[T], error)

// Of turns a bag's constructor into a Maker. The type arguments are inferred.
func Of[T, Config any, P Producer[T], C Consumer[T], B Handles[P, C]](create func(Config) (B, error)) Maker[T, Config] {
	return func(cfg Config) (Bag[T], error) {
		bag, err := create(cfg)
		if err != nil {
			return nil, err
		}
		return adapter[T, P, C]{bag}, nil
	}
}

type adapter[T any, P Producer[T], C Consumer[T]] struct{ bag Handles[P, C] }

func (a adapter[T, P, C]) NewProducer() Producer[T] { return a.bag.NewProducer() }
func (a adapter[T, P, C]) NewConsumer() Consumer[T] { return a.bag.NewConsumer() }
func (a adapter[T, P, C]) zero() Bag[T]             { return adapter[T, P, C]{zeroLike(a.bag)} }

// zeroLike returns what a user gets who declares a value of v's type without its constructor.
func zeroLike[I any](v I) I {
	if a, ok := any(v).(interface{ zero() I }); ok {
		return a.zero()
	}
	t := reflect.TypeOf(v)
	if t.Kind() == reflect.Pointer {
		return reflect.New(t.Elem()).Interface().(I)
	}
	return reflect.Zero(t).Interface().(I)
}

type (
	batchProducer[T any] interface{ PutBatch(items []T) }
	batchConsumer[T any] interface{ GetBatch(buf []T) int }
)

// put puts the items with the given IDs, in one call if batch is set and the producer can.
func (s source[T]) put(p Producer[T], ids []uint64, batch bool) {
	if b, ok := p.(batchProducer[T]); ok && batch {
		items := s.Items(ids)
		b.PutBatch(items)
		clear(items) // the bag must not have kept the slice
		return
	}
	for _, id := range ids {
		p.Put(s.Make(id))
	}
}

// take appends the IDs of up to n items to ids, in one call if batch is set and the consumer can. It appends none only
// if the bag reported that it was empty.
func (s source[T]) take(ids []uint64, c Consumer[T], n int, batch bool) []uint64 {
	if b, ok := c.(batchConsumer[T]); ok && batch {
		buf := make([]T, n)
		return s.AppendIDs(ids, buf[:b.GetBatch(buf)]...)
	}
	for range n {
		item, ok := c.Get()
		if !ok {
			break
		}
		ids = append(ids, s.ID(item))
	}
	return ids
}

// drain takes what should be n items. It asks for one more, and no further, since a broken bag may never run dry.
func (s source[T]) drain(c Consumer[T], n int) []uint64 { return s.take(nil, c, n+1, false) }

// A fate is what becomes of a handle that its user has finished with.
type fate string

const (
	stalled  fate = "stalled"
	released fate = "released"
	dropped  fate = "dropped"
)

type handle interface{ Release() }

// befall returns the handles that the caller must keep reachable.
func (f fate) befall(handles ...handle) []handle {
	switch f {
	case stalled:
		return handles
	case released:
		for _, h := range handles {
			h.Release()
		}
	}
	return nil
}
