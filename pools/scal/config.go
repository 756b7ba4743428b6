package scal

import (
	"errors"
	"fmt"

	"github.com/shoal/shoal/internal/disable"
	"github.com/shoal/shoal/internal/guard"
)

const (
	maxK = 1 << 16
	// partialsPerP leaves most partials free while every P is inside one.
	partialsPerP = 2
	// heapsPerP is more, since a call holds a heap for much longer than it works on a list.
	heapsPerP = 8
	// defaultD is where the gain is: a second choice shrinks the imbalance exponentially, a third by a constant.
	defaultD = 2
)

// A Config describes a bag. The zero Config is a good default, and so is 0 in any field.
type Config struct {
	// K is the number of partial structures. More mean less contention and less order, and 1 gives the exact order.
	// From 1 to 2^16; the default is 2 x GOMAXPROCS, and 8 x GOMAXPROCS for a priority queue.
	K int

	// Select says how a call chooses its partial.
	Select Select

	// D is how many random partials DRandom compares, though never more than K. Other select functions ignore it.
	// From 1 to 2^16; the default is 2.
	D int

	// Locked puts each partial behind a mutex, so a goroutine that stalls can hold others up.
	// The partials of a priority queue always are.
	Locked bool

	// Adaptive uses from 1 to K partials: more when calls get in each other's way, and fewer when they do not.
	// A bag starts with one, so its order is exact until there is contention. It cannot be combined with Perfect.
	// With DRandom its gets compare ages or least items, since the partials then differ in length.
	Adaptive bool
}

// A Select is a way to choose the partial for a call. A Get that finds its partial empty searches the others.
type Select int

const (
	// DRandom takes the best of D random partials, which keeps them level without any shared counter.
	// A priority queue gets from the one whose least item is least, and puts into any. While several cores call at
	// full speed, each choice serves a run of calls, which trades order for speed.
	DRandom Select = iota

	// Perfect takes the partials in turn, by counters that all handles share. While no calls overlap, a queue returns
	// one of its K oldest items and a stack one of its K youngest. The counters limit how far it scales.
	Perfect

	// Random takes any partial. The partials drift apart, so the order worsens as the bag grows.
	Random

	// Clock is Random with the processor's cycle counter as its source.
	Clock

	// Static gives the i-th producer and the i-th consumer partial i mod K. The items of one producer keep their
	// order, but those in a partial without a consumer wait for as long as all consumers find items in their own.
	Static

	// RoundRobin takes the partials in turn, by a counter in each handle.
	RoundRobin

	// PerCPU is like Static, with the number of the P that runs the call in place of the handle's.
	PerCPU
)

var selectNames = [...]string{"DRandom", "Perfect", "Random", "Clock", "Static", "RoundRobin", "PerCPU"}

// String returns the name of the constant.
func (s Select) String() string {
	if s < DRandom || s > PerCPU {
		return fmt.Sprintf("Select(%d)", int(s))
	}
	return selectNames[s]
}

func (cfg Config) check() error {
	var contradiction error
	if cfg.Adaptive && cfg.Select == Perfect {
		contradiction = errors.New("scal: Config.Adaptive is set, but Config.Select is Perfect, which needs a fixed K")
	}
	return errors.Join(
		guard.Field("scal: Config.K", cfg.K, 1, maxK),
		guard.Range("scal: Config.Select", int(cfg.Select), int(DRandom), int(PerCPU)),
		guard.Field("scal: Config.D", cfg.D, 1, maxK),
		contradiction,
		disable.Err(),
	)
}
