// Package bagtest is the conformance suite for bags. It tests promises 1, 2, 3, 9, 10 and 12 of package pools from
// the outside. A package names its constructor once for each type of item, then adds a line per configuration:
//
//	var suite = bagtest.Suite[cdma.Config]{
//		Words:      bagtest.Of(cdma.New[uint64]),
//		Pointers:   bagtest.Of(cdma.New[*bagtest.Box]),
//		Interfaces: bagtest.Of(cdma.New[any]),
//		Empties:    bagtest.Of(cdma.New[struct{}]),
//		Pages:      bagtest.Of(cdma.New[bagtest.Page]),
//	}
//
//	func TestConformance(t *testing.T) {
//		suite.RunAll(t, "default", cdma.Config{})
//		suite.Run(t, "FIFO", cdma.Config{FIFO: true})
//	}
//
// Handles that have PutBatch and GetBatch get those tested too. The suite measures the memory of the whole process,
// so it must not run in parallel with other tests.
package bagtest

import (
	"cmp"
	"testing"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/testkit"
)

type (
	// A Box is an item behind a pointer.
	Box = testkit.Box
	// A Page is an item larger than a page.
	Page = testkit.Page
)

// A Suite is one algorithm's constructor for each type of item.
type Suite[Config any] struct {
	Words      Maker[uint64, Config]
	Pointers   Maker[*Box, Config]
	Interfaces Maker[any, Config]
	Empties    Maker[struct{}, Config]
	Pages      Maker[Page, Config]
}

// Checks is a set of groups of checks.
type Checks uint

// The groups of checks.
const (
	Items    Checks = 1 << iota // exactly once, never a false empty, nothing stranded, any type
	Liveness                    // what the collector may free, and what not
	Mistakes                    // use after Release
	Zeros                       // use of zero values
	Stress                      // more of Items: long runs, more threads than cores, a busy collector
	Memory                      // memory after bursts, after many handles, and after bags are dropped
	Reserves                    // memory of many idle bags, each with one producer and one consumer
	Races                       // under -race, a shared handle is reported
)

// Run runs the quick checks on one configuration, as a subtest.
func (s Suite[Config]) Run(t *testing.T, name string, cfg Config) {
	t.Helper()
	s.RunOnly(t, name, cfg, Items|Liveness|Mistakes|Zeros)
}

// RunAll is Run with the dear checks too. Give it the default configuration, and any that manages memory differently.
func (s Suite[Config]) RunAll(t *testing.T, name string, cfg Config) {
	t.Helper()
	s.RunOnly(t, name, cfg, ^Checks(0))
}

// RunOnly runs some groups of checks on one configuration, as a subtest.
func (s Suite[Config]) RunOnly(t *testing.T, name string, cfg Config, groups Checks) {
	t.Helper()
	s.With(cfg).run(t, name, groups)
}

// Makers are the constructors for one configuration. They name no generic code, so what is written against them is
// compiled once, and not again in the tests of every bag.
type Makers struct {
	Words      func() (Bag[uint64], error)
	Pointers   func() (Bag[*Box], error)
	Interfaces func() (Bag[any], error)
	Empties    func() (Bag[struct{}], error)
	Pages      func() (Bag[Page], error)
}

// With returns the constructors for one configuration.
func (s Suite[Config]) With(cfg Config) Makers {
	return Makers{s.Words.with(cfg), s.Pointers.with(cfg), s.Interfaces.with(cfg), s.Empties.with(cfg), s.Pages.with(cfg)}
}

func (m Maker[T, Config]) with(cfg Config) func() (Bag[T], error) {
	return func() (Bag[T], error) { return m(cfg) }
}

//go:noinline
func (m Makers) run(t *testing.T, name string, groups Checks) {
	t.Helper()
	atomics.AwaitHeavyFence() // or the first long runs would not reach the paths without fences
	t.Run(name, func(t *testing.T) {
		for _, c := range checks {
			if c.group&groups != 0 {
				t.Run(c.name, func(t *testing.T) { c.run(t, bagsOf(m)) })
			}
		}
	})
}

var checks = []struct {
	name  string
	group Checks
	run   func(testing.TB, bags)
}{
	{"MatchesAMultiset", Items, matchesAMultiset},
	{"CarriesAnyType", Items, carriesAnyType},
	{"NoHandleStrandsItems", Items, noHandleStrandsItems},
	{"ExactlyOnce", Items, exactlyOnce},
	{"NeverFalselyEmpty", Items, neverFalselyEmpty},
	{"HistoriesAreLinearizable", Items, historiesAreLinearizable},
	{"HandlesPassBetweenGoroutines", Items, handlesPassBetweenGoroutines},
	{"KeepsOnlyItsItemsAlive", Liveness, keepsOnlyItsItemsAlive},
	{"HandlesOutliveTheBag", Liveness, handlesOutliveTheBag},
	{"DroppedBagFreesItsItems", Liveness, droppedBagFreesItsItems},
	{"UseAfterReleasePanics", Mistakes, useAfterReleasePanics},
	{"SecondReleaseDoesNothing", Mistakes, secondReleaseDoesNothing},
	{"ZeroValuesPanic", Zeros, zeroValuesPanic},
	{"NoHandleStrandsItemsAfterALongRun", Stress, noHandleStrandsItemsAfterALongRun},
	{"HistoriesAreLinearizableAfterALongRun", Stress, historiesAreLinearizableAfterALongRun},
	{"ExactlyOnceOnManyThreads", Stress, exactlyOnceOnManyThreads},
	{"ItemsSurviveABusyCollector", Stress, itemsSurviveABusyCollector},
	{"MemoryForgetsABurst", Memory, memoryForgetsABurst},
	{"MemoryForgetsReleasedHandles", Memory, func(t testing.TB, b bags) { memoryForgetsHandles(t, b, released) }},
	{"MemoryForgetsDroppedHandles", Memory, func(t testing.TB, b bags) { memoryForgetsHandles(t, b, dropped) }},
	{"DroppedBagsGiveMemoryBack", Memory, droppedBagsGiveMemoryBack},
	{"ShortLivesStayWithinTheMemoryLimit", Memory, shortLivesStayWithinTheMemoryLimit},
	{"IdleBagsKeepNoReserve", Reserves, idleBagsKeepNoReserve},
	{"SharedProducerIsARace", Races, sharedProducerIsARace},
	{"SharedConsumerIsARace", Races, sharedConsumerIsARace},
}

// bags makes the bags of one configuration.
type bags struct {
	words      source[uint64]
	pointers   source[*Box]
	interfaces source[any]
	empties    source[struct{}]
	pages      source[Page]
}

// A source makes bags and items of one type.
type source[T any] struct {
	testkit.Kind[T]
	create func() (Bag[T], error)
}

func bagsOf(m Makers) bags {
	return bags{
		source[uint64]{testkit.Words, m.Words},
		source[*Box]{testkit.Pointers, m.Pointers},
		source[any]{testkit.Interfaces, m.Interfaces},
		source[struct{}]{testkit.Empties, m.Empties},
		source[Page]{testkit.Pages, m.Pages},
	}
}

func (s source[T]) bag(t interface{ Fatalf(string, ...any) }) Bag[T] {
	bag, err := s.create()
	if err != nil {
		t.Fatalf("making the bag: %v", err)
	}
	return bag
}

// Compare orders the suite's items, for a bag that needs an order.
func Compare[T any](a, b T) int { return cmp.Compare(rank(&a), rank(&b)) }

func rank(item any) uint64 {
	switch item := item.(type) {
	case *uint64:
		return *item
	case **Box:
		return testkit.Pointers.ID(*item)
	case *any:
		return testkit.Interfaces.ID(*item)
	case *Page:
		return item[0]
	}
	return 0
}
