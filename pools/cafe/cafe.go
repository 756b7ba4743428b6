package cafe

import (
	"cmp"
	"errors"
	"math/bits"

	"github.com/shoal/shoal/internal/disable"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/pools/internal/seating"
)

var _ = New[int] // see package inline

const (
	defaultFairness = 1<<14 - 1 // height 13, where the thesis found throughput to level off
	maxFairness     = 1 << 24
	defaultTrials   = 16 // fills about two thirds of a last level
	maxTrials       = 1 << 16
	maxPartitions   = 1 << 12
)

// A Config describes a bag. The zero Config is a good default, and so is 0 in any field.
type Config struct {
	// Fairness bounds overtaking: if that many puts start and finish between Put(a) and Put(b), the Get that returns b
	// does not finish before the Get that returns a starts. Trees get the greatest height h with
	// 2^(h+1)-1 <= Fairness. Low trees cost more contention and more allocations, and 1 gives the order of a queue.
	// From 1 to 2^24; the default is 16383, a height of 13.
	Fairness int

	// Trials is how many nodes of a tree's last level a put tries before it moves on to the next tree. More fill the
	// trees better, to about 2^(h(Trials+2)/(Trials+3)) items or more, and make the slowest puts slower.
	// From 1 to 2^16; the default is 16.
	Trials int

	// Partitions splits the handles into that many groups, each with trees of its own. A handle joins a group of the
	// NUMA node on which it is made. Consumers prefer the items of their own group, and Fairness holds only among the
	// puts of one group. From 1 to 2^12; the default is 1.
	Partitions int
}

// A Bag holds items, none of which is overtaken by a much younger one. Any goroutine may call its methods.
// Make one with [New].
type Bag[T any] struct {
	shape      shape
	partitions []list[T]

	producers, consumers *seating.Dealer // nil with one partition, which spares reading the topology
}

// New returns an empty bag, or an error that names each field of cfg that is out of range.
func New[T any](cfg Config) (*Bag[T], error) {
	if err := errors.Join(
		guard.Field("cafe: Config.Fairness", cfg.Fairness, 1, maxFairness),
		guard.Field("cafe: Config.Trials", cfg.Trials, 1, maxTrials),
		guard.Field("cafe: Config.Partitions", cfg.Partitions, 1, maxPartitions),
		disable.Err(),
	); err != nil {
		return nil, err
	}
	b := &Bag[T]{
		shape: shape{
			height: bits.Len(uint(cmp.Or(cfg.Fairness, defaultFairness)+1)) - 2,
			trials: cmp.Or(cfg.Trials, defaultTrials),
		},
		partitions: make([]list[T], cmp.Or(cfg.Partitions, 1)),
	}
	for i := range b.partitions {
		b.partitions[i].init()
	}
	if n := len(b.partitions); n > 1 {
		nodes := seating.Nodes()
		b.producers, b.consumers = seating.NewDealer(n, nodes), seating.NewDealer(n, nodes)
	}
	return b, nil
}

// homeFrom returns the partition for a handle that the calling goroutine makes.
func homeFrom(dealer *seating.Dealer) (partition int) {
	if dealer != nil {
		partition, _ = dealer.Next(dealer.Here())
	}
	return partition
}

func (b *Bag[T]) mustBeMade() {
	if b == nil || b.partitions == nil {
		panic(guard.Zero("cafe.Bag", "cafe.New"))
	}
}
