// Package pooltest is the conformance suite for pools. It tests the promises of package pools from the outside, with
// handles, without, and with both. Promise 8 is left to the tests of pools, since only New makes it. A bag that has
// a [bagtest.Suite] joins with one line:
//
//	pooltest.Over(suite.With(cdma.Config{})).Run(t, "default")
//
// The suite measures the memory of the whole process, so it must not run in parallel with other tests.
package pooltest

import (
	"fmt"
	"testing"
	"testing/synctest"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/bagtest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

// A Suite is one way to make pools, for each type of item. Neither it nor what is inlined of its constructors may name
// a pool's type, or the tests of every bag would compile pools again for all five.
type Suite struct {
	run func(t *testing.T, all bool)
}

type sources struct {
	words      source[uint64]
	pointers   source[*testkit.Box]
	interfaces source[any]
	empties    source[struct{}]
	pages      source[testkit.Page]
}

// A source makes pools and items of one type.
type source[T any] struct {
	testkit.Kind[T]
	create func(...pools.Option) (*pools.Pool[T], error)
}

// New returns the suite for pools.New. Every pool gets opts besides its capacity.
//
//go:noinline
func New(opts ...pools.Option) Suite {
	return Suite{sources{
		fromNew(testkit.Words, opts),
		fromNew(testkit.Pointers, opts),
		fromNew(testkit.Interfaces, opts),
		fromNew(testkit.Empties, opts),
		fromNew(testkit.Pages, opts),
	}.run}
}

func fromNew[T any](kind testkit.Kind[T], extra []pools.Option) source[T] {
	return source[T]{kind, func(opts ...pools.Option) (*pools.Pool[T], error) {
		return pools.New[T](append(opts, extra...)...)
	}}
}

// Over returns the suite for pools.Over on one configuration of a bag.
//
//go:noinline
func Over(bags bagtest.Makers) Suite {
	return Suite{sources{
		over(testkit.Words, bags.Words),
		over(testkit.Pointers, bags.Pointers),
		over(testkit.Interfaces, bags.Interfaces),
		over(testkit.Empties, bags.Empties),
		over(testkit.Pages, bags.Pages),
	}.run}
}

func over[T any](kind testkit.Kind[T], create func() (bagtest.Bag[T], error)) source[T] {
	return source[T]{kind, func(opts ...pools.Option) (*pools.Pool[T], error) {
		bag, err := create()
		if err != nil {
			return nil, err
		}
		return pools.Over(bag, opts...)
	}}
}

func (s source[T]) pool(t interface{ Fatalf(string, ...any) }, capacity int) *pools.Pool[T] {
	pool, err := s.create(Options(capacity)...)
	if err != nil {
		t.Fatalf("making the pool: %v", err)
	}
	return pool
}

// Unbounded stands for the capacity of a pool that has none.
const Unbounded = 0

// Options returns the options for a capacity.
func Options(capacity int) []pools.Option {
	if capacity == Unbounded {
		return nil
	}
	return []pools.Option{pools.WithCapacity(capacity)}
}

// Run runs every check in a few of its settings, as a subtest.
func (s Suite) Run(t *testing.T, name string) {
	t.Helper()
	t.Run(name, func(t *testing.T) { s.run(t, false) })
}

// RunAll runs every check in all of its settings, and the dear checks of memory too. It takes ten times as long.
func (s Suite) RunAll(t *testing.T, name string) {
	t.Helper()
	t.Run(name, func(t *testing.T) { s.run(t, true) })
}

// Small capacities and large ones are kept in different ways, so each list has both, and the border between them.
var (
	bounded     = []int{1, 2, 16, 128, 129, 1000}
	anyCapacity = []int{1, 3, 128, 129, 1024, Unbounded}
)

// Each scene runs in a synctest bubble, where a lost wake-up fails at once and time costs nothing.
var scenes = []struct {
	name       string
	capacities []int
	play       func(*scene)
}{
	{"GetWaitsForAnItem", anyCapacity, getWaitsForAnItem},
	{"PutWaitsForRoom", bounded, putWaitsForRoom},
	{"ItemsPutTogetherRunTogether", anyCapacity, itemsPutTogetherRunTogether},
	{"RoomMadeTogetherWakesAsManyProducers", bounded, roomMadeTogetherWakesAsManyProducers},
	{"ContextEndsAWait", bounded, contextEndsAWait},
	{"EndedContextMovesNothing", anyCapacity, endedContextMovesNothing},
	{"CancelledConsumerPassesItsItemOn", anyCapacity, cancelledConsumerPassesItsItemOn},
	{"CancelledProducerPassesItsRoomOn", bounded, cancelledProducerPassesItsRoomOn},
	{"RequestAndReply", anyCapacity, requestAndReply},
	{"CloseDrains", anyCapacity, closeDrains},
	{"CloseWakesConsumers", anyCapacity, closeWakesConsumers},
	{"CloseWakesProducers", bounded, closeWakesProducers},
	{"PutsThatRaceWithCloseAreDeliveredOrRefused", anyCapacity, putsRaceWithClose},
	{"CapacityIsExact", bounded, capacityIsExact},
	{"NeverFalselyFullOrEmpty", bounded, neverFalselyFullOrEmpty},
	{"NeverHoldsMoreThanItsCapacity", bounded, neverHoldsMoreThanItsCapacity},
	{"PutBatchCountsLeadingItems", bounded, putBatchCountsLeadingItems},
	{"EmptyBatchesReturnAtOnce", anyCapacity, emptyBatchesReturnAtOnce},
	{"AllHoldsOnlyTheItemItYields", anyCapacity, allHoldsOnlyTheItemItYields},
	{"ExactlyOnce", anyCapacity, exactlyOnce},
	{"HistoriesAreLinearizable", anyCapacity, historiesAreLinearizable},
	{"UseAfterReleasePanics", anyCapacity, useAfterReleasePanics},
}

func (s sources) run(t *testing.T, all bool) {
	atomics.AwaitHeavyFence() // or the first long runs would not reach the paths without fences
	// The strides share no factor with the numbers of doors and runs, so a sample still covers each.
	stride, cases := 11, 30
	if all {
		stride, cases = 1, 300
		if testing.Short() || testkit.Race {
			stride = 5
		}
	}
	for i, sc := range scenes {
		t.Run(sc.name, func(t *testing.T) {
			for j, set := range settings(sc.capacities) {
				if (i+j)%stride == 0 {
					t.Run(set.String(), func(t *testing.T) {
						synctest.Test(t, func(t *testing.T) { s.stage(t, set, j, sc.play) })
					})
				}
			}
		})
	}
	t.Run("MatchesAMultiset", func(t *testing.T) { s.matchesAMultiset(t, cases) })
	t.Run("NobodyWaitsInVain", func(t *testing.T) { s.nobodyWaitsInVain(t, cases) })
	t.Run("WaitingKeepsNothingAlive", s.waitingKeepsNothingAlive)
	s.runAsBags(t, all)
}

// A setting is one way to use a pool.
type setting struct {
	door     Door
	capacity int
	// run is how many items the first handles move before the scene begins.
	run int
}

func settings(capacities []int) (all []setting) {
	for _, capacity := range capacities {
		for _, door := range Doors {
			all = append(all, setting{door, capacity, 0}, setting{door, capacity, testkit.LongRun})
		}
	}
	return all
}

func (s setting) String() string {
	return fmt.Sprintf("%s,capacity=%d,run=%d", s.door, s.capacity, s.run)
}
