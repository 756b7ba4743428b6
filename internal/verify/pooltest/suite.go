// Package pooltest is the conformance suite for pools. It tests the promises of package pools from the outside, with
// handles, without, and with both. Most of promise 8 is left to the tests of pools, since only New makes it. A
// fifo.Queue runs the same checks, and is held to its order in them. A bag that has a [bagtest.Suite] joins with one line:
//
//	pooltest.Over(suite.With(cdma.Config{})).Run(t, "default")
//
// The suite measures the memory of the whole process, so it must not run in parallel with other tests.
package pooltest

import (
	"cmp"
	"fmt"
	"testing"
	"testing/synctest"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/bagtest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/fifo"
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
	create func(capacity int) (Queue[T], error)
	traits traits
}

// traits are what a kind of queue has beyond the promises that all share.
type traits uint8

const (
	handled traits = 1 << iota // it is a pools.Pool, with handles and Stats
	fair                       // no item starves
	ordered                    // it is a fifo.Queue
	tuned                      // it has options that may move it to SALSA whatever its traffic
)

func (t traits) has(all traits) bool { return t&all == all }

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
	has := handled | fair
	if len(extra) > 0 {
		has |= tuned
	}
	return source[T]{kind, func(capacity int) (Queue[T], error) {
		return pools.New[T](append(Options(capacity), extra...)...)
	}, has}
}

// Fifo returns the suite for fifo.New.
//
//go:noinline
func Fifo() Suite {
	return Suite{sources{
		fromFifo(testkit.Words),
		fromFifo(testkit.Pointers),
		fromFifo(testkit.Interfaces),
		fromFifo(testkit.Empties),
		fromFifo(testkit.Pages),
	}.run}
}

func fromFifo[T any](kind testkit.Kind[T]) source[T] {
	return source[T]{kind, func(capacity int) (Queue[T], error) {
		return fifo.New[T](cmp.Or(capacity, fifo.Unbounded))
	}, fair | ordered}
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
	return source[T]{kind, func(capacity int) (Queue[T], error) {
		bag, err := create()
		if err != nil {
			return nil, err
		}
		return pools.Over(bag, Options(capacity)...)
	}, handled}
}

func (s source[T]) pool(t interface{ Fatalf(string, ...any) }, capacity int) Queue[T] {
	pool, err := s.create(capacity)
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
	needs      traits
}{
	{"GetWaitsForAnItem", anyCapacity, getWaitsForAnItem, 0},
	{"PutWaitsForRoom", bounded, putWaitsForRoom, 0},
	{"ItemsPutTogetherRunTogether", anyCapacity, itemsPutTogetherRunTogether, 0},
	{"RoomMadeTogetherWakesAsManyProducers", bounded, roomMadeTogetherWakesAsManyProducers, 0},
	{"ContextEndsAWait", bounded, contextEndsAWait, 0},
	{"EndedContextMovesNothing", anyCapacity, endedContextMovesNothing, 0},
	{"CancelledConsumerPassesItsItemOn", anyCapacity, cancelledConsumerPassesItsItemOn, 0},
	{"CancelledProducerPassesItsRoomOn", bounded, cancelledProducerPassesItsRoomOn, 0},
	{"RequestAndReply", anyCapacity, requestAndReply, 0},
	{"CloseDrains", anyCapacity, closeDrains, 0},
	{"CloseWakesConsumers", anyCapacity, closeWakesConsumers, 0},
	{"CloseWakesProducers", bounded, closeWakesProducers, 0},
	{"PutsThatRaceWithCloseAreDeliveredOrRefused", anyCapacity, putsRaceWithClose, 0},
	{"CapacityIsExact", bounded, capacityIsExact, 0},
	{"NeverFalselyFullOrEmpty", bounded, neverFalselyFullOrEmpty, 0},
	{"NeverHoldsMoreThanItsCapacity", bounded, neverHoldsMoreThanItsCapacity, 0},
	{"PutBatchCountsLeadingItems", bounded, putBatchCountsLeadingItems, 0},
	{"EmptyBatchesReturnAtOnce", anyCapacity, emptyBatchesReturnAtOnce, 0},
	{"AllHoldsOnlyTheItemItYields", anyCapacity, allHoldsOnlyTheItemItYields, 0},
	{"ExactlyOnce", anyCapacity, exactlyOnce, 0},
	{"HistoriesAreLinearizable", anyCapacity, historiesAreLinearizable, 0},
	{"UseAfterReleasePanics", anyCapacity, useAfterReleasePanics, handled},
	{"SignalsFollowTheContents", anyCapacity, signalsFollowTheContents, 0},
	{"CloseClosesEverySignal", anyCapacity, closeClosesEverySignal, 0},
	{"AbandonedChannelsHoldNobodyUp", bounded, abandonedChannelsHoldNobodyUp, 0},
	{"QueuesShareNoChannel", []int{1, Unbounded}, queuesShareNoChannel, 0},
	{"EveryoneWaitsInSelect", anyCapacity, everyoneWaitsInSelect, 0},
	{"EveryEndOfALinger", anyCapacity, everyEndOfALinger, 0},
	{"LingerNeverLeavesThePoolFull", bounded, lingerNeverLeavesThePoolFull, 0},
	{"LingerHidesNoItem", anyCapacity, lingerHidesNoItem, 0},
	{"LingerIsSeldomWoken", []int{2048, Unbounded}, lingerIsSeldomWoken, 0},
	{"AWaiterIsNotOvertakenForEver", bounded, aWaiterIsNotOvertakenForEver, 0},
	{"AWaiterGetsItsTurnInACrowd", bounded, aWaiterGetsItsTurnInACrowd, 0},
	{"BriefConsumersStarveNoItem", []int{1024, 20_000, Unbounded}, briefConsumersStarveNoItem, fair},
	{"AQuietProducerWaitsAsInAChannel", []int{256}, aQuietProducerWaitsAsInAChannel, fair},
	{"SleepersAreServedInOrder", bounded, sleepersAreServedInOrder, ordered},
	{"HistoriesAreInOrder", []int{1, 2, 3, 5, 16, Unbounded}, historiesAreInOrder, ordered},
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
		if !s.words.traits.has(sc.needs) {
			continue
		}
		t.Run(sc.name, func(t *testing.T) {
			all := settings(s.words.doors(), sc.capacities)
			for j, set := range all {
				if (i+j)%min(stride, len(all)) == 0 {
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
	t.Run("AbandonedChannelsTakeNoMemory", s.abandonedChannelsTakeNoMemory)
	s.runAsBags(t, all)
}

// A setting is one way to use a pool.
type setting struct {
	door     Door
	capacity int
	// run is how many items the first handles move before the scene begins.
	run int
}

func (s source[T]) doors() []Door {
	if s.traits.has(handled) {
		return Doors
	}
	return []Door{Direct}
}

func settings(doors []Door, capacities []int) (all []setting) {
	for _, capacity := range capacities {
		for _, door := range doors {
			all = append(all, setting{door, capacity, 0}, setting{door, capacity, testkit.LongRun})
		}
	}
	return all
}

func (s setting) String() string {
	return fmt.Sprintf("%s,capacity=%d,run=%d", s.door, s.capacity, s.run)
}
