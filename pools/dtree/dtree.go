package dtree

import (
	"cmp"
	"errors"
	"math/bits"

	"github.com/shoal/shoal/internal/disable"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/lists"
	"github.com/shoal/shoal/internal/sched"
)

var _ = New[int] // see package inline

const maxHeight = 16

// A Config describes a bag. The zero Config is a good default.
type Config struct {
	// Height gives the tree 2^Height leaf queues. From 1 to 16, or 0 for the least that gives each P two leaves.
	Height int

	// LocalBits gives each handle its own toggle bits (TLSDTPool), instead of shared arrays of them (LocOptDTPool).
	// That saves an atomic operation at each level, but spreads items evenly only over a handle's own calls.
	LocalBits bool

	// Locked puts each leaf behind a mutex, instead of making it a Michael-Scott queue. A goroutine that stalls inside
	// a call can then hold others up.
	Locked bool
}

// A Bag holds items in the leaves of a diffracting tree. Any goroutine may call its methods. Make one with [New].
type Bag[T any] struct {
	leaves []lists.List[T]
	depot  *lists.Depot[T]

	producers, consumers *tree
}

// New returns an empty bag, or an error that names the field of cfg that is out of range.
func New[T any](cfg Config) (*Bag[T], error) {
	if err := errors.Join(guard.Field("dtree: Config.Height", cfg.Height, 1, maxHeight), disable.Err()); err != nil {
		return nil, err
	}
	coreBits := bits.Len(uint(sched.Procs() - 1))
	height := cmp.Or(cfg.Height, min(coreBits+1, maxHeight))
	coreBits = min(coreBits, height)
	active := new(census)
	return &Bag[T]{
		leaves:    lists.NewArray[T](1<<height, lists.Kind{FIFO: true, Locked: cfg.Locked}),
		depot:     lists.NewDepot[T](1 << height),
		producers: newTree(1<<coreBits, height-coreBits, cfg.LocalBits, active),
		consumers: newTree(1<<coreBits, height-coreBits, cfg.LocalBits, active),
	}, nil
}

func (b *Bag[T]) mustBeMade() {
	if b == nil || b.leaves == nil {
		panic(guard.Zero("dtree.Bag", "dtree.New"))
	}
}
