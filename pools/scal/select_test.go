package scal

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/shoal/shoal/internal/lists"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func lengths(bag *Bag[int]) (all []int) {
	for _, p := range bag.partials {
		all = append(all, p.Len())
	}
	return all
}

func putMany(p *Producer[int], n int) {
	for i := range n {
		p.Put(i)
	}
}

func TestSelectFunctionsSpreadAsTheySay(t *testing.T) {
	for selection, want := range map[Select][]int{
		Perfect:    {3, 2, 2, 2},
		Static:     {6, 3, 0, 0},
		RoundRobin: {2, 3, 2, 2},
	} {
		bag := mustMake(t, setup{oldestFirst, Config{K: 4, Select: selection}})
		putMany(bag.NewProducer(), 6)
		putMany(bag.NewProducer(), 3)
		if got := lengths(bag); !slices.Equal(got, want) {
			t.Errorf("%v: the partials hold %v, want %v", selection, got, want)
		}
	}
}

func TestPerCPUFollowsTheP(t *testing.T) {
	if !sched.CanPin {
		t.Skip("this build only guesses the P")
	}
	testkit.SetProcs(t, 1)
	bag := mustMake(t, setup{oldestFirst, Config{K: 3, Select: PerCPU}})
	for range 5 {
		p := bag.NewProducer()
		p.Put(0)
		p.Release()
	}
	if got := lengths(bag); !slices.Equal(got, []int{5, 0, 0}) {
		t.Errorf("the partials hold %v", got)
	}
}

func TestClockReachesEveryPartial(t *testing.T) {
	bag := mustMake(t, setup{oldestFirst, Config{K: 8, Select: Clock}})
	p := bag.NewProducer()
	if !testkit.Eventually(t, func() bool { putMany(p, 100); return !slices.Contains(lengths(bag), 0) }) {
		t.Errorf("the partials hold %v", lengths(bag))
	}
}

func TestPollLooksAtSoManyPartials(t *testing.T) {
	for _, o := range orders {
		bag := mustMake(t, setup{o, Config{K: 4, Select: Static}})
		first, _, third := bag.NewProducer(), bag.NewProducer(), bag.NewProducer()
		c := bag.NewConsumer()
		third.Put(3)
		for _, tries := range []int{math.MinInt, 0, 1, 2} {
			if _, ok := c.Poll(tries); ok {
				t.Errorf("Poll(%d) reached the third partial", tries)
			}
		}
		first.Put(1)
		one, _ := c.Poll(0)
		three, _ := c.Poll(3)
		if _, more := c.Poll(math.MaxInt); one != 1 || three != 3 || more {
			t.Errorf("Poll returned %d, %d, and then %t", one, three, more)
		}
	}
}

func TestPollOfKPartialsMissesNothing(t *testing.T) {
	for _, s := range setups(5) {
		bag := mustMake(t, s)
		c := bag.NewConsumer()
		for i := range 50 {
			bag.NewProducer().Put(i)
			if item, ok := c.Poll(s.K); !ok || item != i {
				t.Fatalf("%v: Poll returned %d, %t, want %d", s, item, ok, i)
			}
		}
	}
}

func TestPerfectPollsFindAnItemThatIsOutOfStep(t *testing.T) {
	for _, o := range orders {
		bag := mustMake(t, setup{o, Config{K: 4, Select: Perfect}})
		p, c := bag.NewProducer(), bag.NewConsumer()
		bag.partials[(bag.tickets.forPut()+2)%4].Push(7, &p.h.local)
		c.Poll(1)
		c.Poll(1)
		if item, ok := c.Poll(1); !ok || item != 7 {
			t.Errorf("the third Poll returned %d, %t", item, ok)
		}
		p.Put(8)
		if item, ok := c.Poll(1); !ok || item != 8 {
			t.Errorf("the next Poll returned %d, %t, so the tickets are still out of step", item, ok)
		}
	}
}

func TestPollAfterReleasePanics(t *testing.T) {
	c := mustMake(t, setup{}).NewConsumer()
	c.Release()
	testkit.Panics(t, "Poll on a released consumer", "Release", func() { c.Poll(1) })
}

// A busy partial seems to be used by another goroutine for as long as *busy is set.
type busy struct {
	lists.List[int]
	busy *bool
	pops uint64
}

func (b *busy) Pops() uint64 {
	if *b.busy {
		b.pops++
	}
	return b.pops
}

// longestRun puts n items, and returns the most that went into one partial in a row.
func longestRun(bag *Bag[int], p *Producer[int], n int) (longest int) {
	last, length := -1, 0
	for range n {
		before := lengths(bag)
		p.Put(0)
		at := 0
		for bag.partials[at].Len() == before[at] {
			at++
		}
		if at != last {
			last, length = at, 0
		}
		length++
		longest = max(longest, length)
	}
	return longest
}

func TestHandlesStayAtAPartialOnlyWhileCallsOverlap(t *testing.T) {
	const k = 4
	bag, overlapping := mustMake(t, setup{oldestFirst, Config{K: k}}), false
	bag.partials[0] = &busy{List: bag.partials[0], busy: &overlapping}
	bag.slowCall = time.Hour
	p, period := bag.NewProducer(), k*(probeEvery()+timeEvery()+listRun)
	for _, overlapping = range []bool{false, true, false} {
		putMany(p, (fullHeat+1)*period)
		if longest := longestRun(bag, p, period); overlapping && longest < listRun || !overlapping && longest >= listRun/2 {
			t.Errorf("calls overlap: %t, and the longest run is %d", overlapping, longest)
		}
	}
}

func TestSlowCallsChooseEachTime(t *testing.T) {
	bag := mustMake(t, setup{oldestFirst, Config{K: 4}})
	bag.heat.Store(fullHeat)
	bag.slowCall = 0 // so every call is slow
	p := bag.NewProducer()
	p.h.run.brisk = true
	putMany(p, timeEvery()+listRun)
	if longest := longestRun(bag, p, 20*listRun); longest >= listRun/2 {
		t.Errorf("the longest run is %d", longest)
	}
}

func TestASignSaysWhereARunIsAndWhatItLeft(t *testing.T) {
	bag := mustMake(t, setup{youngestFirst, Config{K: 2}})
	bag.slowCall = time.Hour
	bag.heat.Store(fullHeat)
	first, second := bag.NewProducer(), bag.NewProducer()
	first.h.run.brisk, second.h.run.brisk = true, true
	putMany(first, 5)
	putMany(second, 3)
	at := first.h.run.at
	if first.Release(); bag.partials[at].Len() != 5 || bag.occupied(at, getting) || bag.load(at, getting, true) != -5 {
		t.Errorf("the partials hold %v, and the sign of %d is %d", lengths(bag), at, bag.sign(at, getting).Load())
	}
}

func TestAClashEndsARun(t *testing.T) {
	bag := mustMake(t, setup{oldestFirst, Config{K: 4}})
	bag.heat.Store(fullHeat)
	p := bag.NewProducer()
	p.h.run.brisk = true
	p.Put(0)
	if p.h.local.Clashes++; p.h.run.left == 0 || p.h.staying() {
		t.Errorf("the run goes on, or never began: %+v", p.h.run)
	}
}

func TestAnOverriddenClaimEndsARun(t *testing.T) {
	bag := mustMake(t, setup{oldestFirst, Config{K: 4}})
	bag.heat.Store(fullHeat)
	p := bag.NewProducer()
	p.h.run.brisk = true
	p.Put(0)
	bag.NewProducer().h.local.Push(p.h.run.at, 0)
	if p.Put(0); p.h.run.left == 0 || p.h.staying() {
		t.Errorf("the run goes on, or never began: %+v", p.h.run)
	}
}

// A handle that goes idle or is dropped in the middle of a run leaves its sign up.
func TestAnAbandonedRunDoesNotStarveItsPartial(t *testing.T) {
	const k, held = 4, 2000
	for _, poll := range []bool{false, true} {
		bag, m := mustMake(t, setup{oldestFirst, Config{K: k}}), model{order: oldestFirst}
		p, c, idle := bag.NewProducer(), bag.NewConsumer(), bag.NewConsumer()
		for range held {
			p.Put(m.next(0))
		}
		bag.heat.Store(fullHeat)
		idle.h.run.brisk = true
		item, _ := idle.Get()
		m.remove(item)
		if bag.heat.Store(0); !bag.occupied(idle.h.run.at, getting) {
			t.Fatal("no run began")
		}
		get, sum := c.Get, 0
		if poll {
			get = func() (int, bool) { return c.Poll(k) }
		}
		for i := range 4 * held {
			p.Put(m.next(0))
			item, _ = get()
			if rank := m.remove(item); i >= 3*held {
				sum += rank
			}
		}
		if mean := sum / held; mean > 2*k {
			t.Errorf("with Poll: %t, a mean rank error of %d", poll, mean)
		}
	}
}

// A sign that overstates a stack's length would keep puts away for good, and draw gets that find nothing to run on.
func TestSignsFollowSingleCalls(t *testing.T) {
	const k, items = 4, 2000
	bag := mustMake(t, setup{youngestFirst, Config{K: k}})
	p, c := bag.NewProducer(), bag.NewConsumer()
	putMany(p, items)
	for at, length := range lengths(bag) {
		bag.sign(at, putting).Store(uint64(length) << 1) // as after runs
	}
	for range items {
		c.Get()
	}
	for at := range k {
		if load := bag.load(at, putting, true); load > 2*listRun {
			t.Errorf("the sign of the empty partial %d says %d", at, load)
		}
	}
}
