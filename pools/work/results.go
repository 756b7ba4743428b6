package work

import (
	"context"
	"math"

	"github.com/shoal/shoal/asm"
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/layout"
	"github.com/shoal/shoal/internal/sched"
)

const (
	// maxPage is the size of a page of small results. Passing a page on takes a lock, and some cache misses.
	maxPage = 256
	// awaited is the stamp of a place at which the reader sleeps.
	awaited = math.MaxUint64
)

// results puts the results of a mapping back in order. Each item has a place in a list of pages. The feeder extends
// the list, workers fill the places in any order, and the reader, which is the goroutine of the loop, takes them in
// turn and recycles the pages.
//
// The feeder links the next page before it publishes the last job of a page. So the reader always has a next place
// to wait at, and the source's end has one to be noted at.
type results[R any] struct {
	ctx      context.Context // of all calls
	cancel   context.CancelCauseFunc
	pageSize uint64
	pointers bool // whether a result that has been taken must be cleared
	// end is the index of the first place that will not be yielded. It only falls, under mu.
	end atomics.Word
	_   atomics.Pad

	// mu guards the rest, and the links of the pages.
	mu          sched.Mutex
	last, spare *page[R]
	outcome     error // what follows the last result
	asleep      bool
	reader      sched.Parker
}

// A page has a power of two of places.
type page[R any] struct {
	values   []R
	contexts *[maxPage]callContext
	next     *page[R]
	_        atomics.Pad
	// A stamp is 1 more than the index of the place's latest result, so a recycled page needs no clearing. The worker
	// swaps it in. The reader may have put awaited there before.
	stamps [maxPage]atomics.Word
}

// warm takes the page's cache lines from the reader in one go, where each swap would wait for its own.
func (p *page[R]) warm() {
	for i := 0; i < len(p.values); i += 8 {
		asm.PrefetchWrite(&p.stamps[i])
		asm.PrefetchWrite(&p.values[i])
	}
}

// preload fetches the page's cache lines for the reader in one go. Tiny items have filled it by then.
func (p *page[R]) preload() {
	asm.PrefetchAll(p.stamps[:len(p.values)])
	asm.PrefetchAll(p.values)
}

// A place is where a result goes. Indexes rise with the items. Each page begins at a multiple of maxPage, so they skip
// some after a smaller page.
type place[R any] struct {
	page  *page[R]
	index uint64
}

func (p place[R]) offset() int { return int(p.index % maxPage) }

// openingOf returns the first place of next, for a place that is just past its own page.
func (p place[R]) openingOf(next *page[R]) place[R] {
	return place[R]{next, (p.index + maxPage - 1) &^ (maxPage - 1)}
}

func (p place[R]) context() context.Context { return &p.page.contexts[p.offset()] }

func (p place[R]) ready() bool { return p.page.stamps[p.offset()].Load() == p.index+1 }

// fill publishes a result, and reports whether the reader must be woken.
func (p place[R]) fill(result R) bool {
	i := p.offset()
	if sched.Simulated {
		sched.Writes(p.page.values[i : i+1])
	}
	if i == 0 {
		p.page.warm()
	}
	p.page.values[i] = result
	return p.page.stamps[i].Swap(p.index+1) == awaited
}

// init returns the first place.
func (s *results[R]) init(ctx context.Context) place[R] {
	s.ctx, s.cancel = context.WithCancelCause(ctx)
	s.pageSize, s.pointers = uint64(sched.Scale(fit[R](maxPage, 16<<10), 2)), layout.HasPointers[R]()
	s.end.StoreRelease(math.MaxUint64)
	s.last = s.newPage()
	return place[R]{page: s.last}
}

func (s *results[R]) newPage() *page[R] {
	contexts := new([maxPage]callContext) // apart, so that a context that is kept does not keep results alive
	for i := range contexts {
		contexts[i].parent = s.ctx
	}
	return &page[R]{values: make([]R, s.pageSize), contexts: contexts}
}

// pastPage reports whether a place that has just been advanced has left its page.
func (s *results[R]) pastPage(at place[R]) bool { return at.index&(s.pageSize-1) == 0 }

// extend adds a page to the list, and returns it.
func (s *results[R]) extend() *page[R] {
	s.mu.Lock()
	p := s.spare
	if p == nil {
		p = s.newPage()
	}
	s.spare, p.next = p.next, nil
	s.last.next, s.last = p, p
	s.mu.Unlock()
	return p
}

// recycle takes back a page whose results have all been yielded, and returns the next.
func (s *results[R]) recycle(p *page[R]) (next *page[R]) {
	s.mu.Lock()
	next, p.next, s.spare = p.next, s.spare, p
	s.mu.Unlock()
	return next
}

// wanted reports whether nothing before at is known to have failed.
func (s *results[R]) wanted(at place[R]) bool { return at.index < s.end.Load() }

// take returns a result that is ready.
func (s *results[R]) take(at place[R]) (result R) {
	i := at.offset()
	if sched.Simulated {
		sched.Writes(at.page.values[i : i+1])
	}
	if !s.pointers {
		return at.page.values[i]
	}
	result, at.page.values[i] = at.page.values[i], result
	return result
}

// await returns when at is ready, or else reports that the results end there, with their outcome, or that done is
// closed.
func (s *results[R]) await(at place[R], done <-chan struct{}) (ended bool, outcome error) {
	stamp := &at.page.stamps[at.offset()]
	for {
		s.mu.Lock()
		old := stamp.Load()
		if ended = !s.wanted(at); ended || old == at.index+1 || !stamp.CompareAndSwap(old, awaited) {
			outcome = s.outcome
			s.mu.Unlock()
			return ended, outcome
		}
		s.asleep = true
		if !s.reader.Park(&s.mu, done) {
			return true, nil
		}
	}
}

// wake makes the reader look again, if it sleeps.
func (s *results[R]) wake() {
	var reader sched.Waker
	s.mu.Lock()
	if s.asleep {
		s.asleep, reader = false, s.reader.Waker()
	}
	s.mu.Unlock()
	reader.Wake()
}

// endAt makes outcome follow the results before at, unless they end sooner. A failure ends the contexts from at on.
// A page that is linked later needs none of that, since the workers of its jobs see end.
func (s *results[R]) endAt(at place[R], outcome error) {
	s.mu.Lock()
	if end := s.end.Load(); at.index < end {
		s.end.Store(at.index)
		if s.outcome = outcome; outcome != nil {
			s.endContexts(at, end, outcome)
		}
	}
	s.mu.Unlock()
	s.wake()
}

// endContexts ends the contexts from at up to the index end. The caller holds mu.
func (s *results[R]) endContexts(at place[R], end uint64, cause error) {
	ended := newCancelable(s.ctx)
	ended.cancel(cause)
	for at.page != nil && at.index < end {
		at.page.contexts[at.offset()].end(ended, cause)
		if at.index++; s.pastPage(at) {
			at = at.openingOf(at.page.next)
		}
	}
}
