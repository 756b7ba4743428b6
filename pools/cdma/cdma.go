package cdma

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"

	"github.com/shoal/shoal/internal/disable"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/lists"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/internal/seating"
)

var _ = New[int] // see package inline

const (
	minPeriod, maxPeriod = 8, 1 << 20
	maxBuckets           = maxPeriod / 2 // each takes one of the odd numbers below the period
	defaultDwell         = 64            // the paper's
	maxDwell             = 1<<31 - 1     // the greatest int of every platform
	slotsPerBucket       = 8             // by default; more keep trails apart, and slow a Get on an empty bag
)

// A Config describes a bag. The zero Config is a good default, and so is 0 in any field.
type Config struct {
	// Period is the number of slots: a power of two from 8 to 2^20. The default is the least that gives 8 slots to each
	// bucket and to each P.
	Period int

	// Dwell is how many items a producer puts into a slot before it jumps, from 1 to 2^31-1. The default is 64.
	// A short Dwell weakens the preference.
	Dwell int

	// Buckets is the number of kinds of item, from 1 to Period/2. The default is one for every two Ps, which can run
	// a producer and its consumer. ByNode rounds that up to a multiple of the nodes, and Period/2 caps it.
	Buckets int

	// FIFO puts Michael-Scott queues in the slots, instead of the faster Treiber stacks. Old items then leave a slot
	// first, and are not buried under new ones. It promises no order between slots.
	FIFO bool

	// ByNode deals the buckets out to the NUMA nodes in turn, and tunes each handle to a bucket of the node that it
	// runs on. A consumer's penalty is 1 for its own bucket, 1.5 for the others of its node, and rises with distance to
	// Dwell for the farthest node. A handle follows its goroutine to another node within 1,024 calls, until its Tune
	// method is called.
	ByNode bool
}

func (c Config) check() error {
	var period, buckets error
	if p := c.Period; p != 0 && (p < minPeriod || p > maxPeriod || p&(p-1) != 0) {
		period = fmt.Errorf("cdma: Config.Period is %d, but must be a power of two from %d to %d, or 0 for the default",
			p, minPeriod, maxPeriod)
	}
	if period == nil && c.Period != 0 && c.Buckets > c.Period/2 {
		buckets = fmt.Errorf("cdma: Config.Buckets is %d, but must be from 1 to %d, half of Config.Period (%d)",
			c.Buckets, c.Period/2, c.Period)
	} else {
		buckets = guard.Field("cdma: Config.Buckets", c.Buckets, 1, maxBuckets)
	}
	return errors.Join(period, guard.Field("cdma: Config.Dwell", c.Dwell, 1, maxDwell), buckets)
}

func (c Config) withDefaults(procs int) Config {
	if c.Buckets == 0 {
		nodes := 1
		if c.ByNode {
			nodes = len(seating.Nodes())
		}
		pairs := (procs + 1) / 2
		c.Buckets = min((pairs+nodes-1)/nodes*nodes, cmp.Or(c.Period, maxPeriod)/2)
	}
	if c.Period == 0 {
		c.Period = min(slotsPerBucket<<bits.Len(uint(max(c.Buckets, procs)-1)), maxPeriod)
	}
	c.Dwell = cmp.Or(c.Dwell, defaultDwell)
	return c
}

// A Bag holds items, each marked with a bucket. Any goroutine may call its methods. Make one with [New].
//
// Without [Config.ByNode], the k-th producer and the k-th consumer, counted from 0, start on bucket k mod Buckets.
type Bag[T any] struct {
	spectrum
	slots []lists.List[T]
	depot *lists.Depot[T]

	producers, consumers *seating.Dealer
}

// New returns an empty bag, or an error that names each field of cfg that is out of range.
func New[T any](cfg Config) (*Bag[T], error) {
	if err := errors.Join(cfg.check(), disable.Err()); err != nil {
		return nil, err
	}
	cfg = cfg.withDefaults(sched.Procs())
	b := &Bag[T]{
		spectrum: spectrum{period: cfg.Period, dwell: cfg.Dwell, buckets: cfg.Buckets},
		slots:    lists.NewArray[T](cfg.Period, lists.Kind{FIFO: cfg.FIFO}),
		depot:    lists.NewDepot[T](cfg.Period),
	}
	var nodes []int
	if cfg.ByNode {
		b.nodes = newNodeMap(cfg.Dwell)
		nodes = b.nodes.ids
	}
	b.producers, b.consumers = seating.NewDealer(cfg.Buckets, nodes), seating.NewDealer(cfg.Buckets, nodes)
	return b, nil
}

// Buckets returns the number of buckets. They are numbered from 0.
func (b *Bag[T]) Buckets() int {
	b.mustBeMade()
	return b.buckets
}

func (b *Bag[T]) mustBeMade() {
	if b == nil || b.slots == nil {
		panic(guard.Zero("cdma.Bag", "cdma.New"))
	}
}
