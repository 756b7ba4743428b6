package tl2

import (
	"context"
	"sync"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// A Tx stands for one attempt. It is never used for another, which is the only way to tell a pointer that was kept
// too long from the current one. So that this costs next to nothing, it is one word, and is cut from a batch.
type Tx struct {
	_       [0]sync.Mutex // makes go vet refuse copies
	running *transaction  // nil once the attempt is over
}

// Batches double, so that a transaction that is not reused wastes little. The largest fills the allocator's largest
// size class, with room for its header.
const (
	firstBatch   = 16
	largestBatch = 4095
)

const misuse = "stm.Tx used after its function returned, or is a zero value or nil: get it from stm.Atomically"

func (tx *Tx) open() *transaction {
	if tx == nil || tx.running == nil {
		panic(misuse)
	}
	return tx.running
}

// A transaction is the state of one call of Run. It belongs to that call's goroutine, and is reused by later calls.
type transaction struct {
	_ atomics.Pad
	// horizon is the first version beyond the snapshot, which is a time that the clock has reached. A first attempt
	// starts with the one that the last call left, which spares it a miss on the clock's cache line.
	horizon  uint64
	mark     uint64 // what the locks that it holds contain
	dice     dice
	advanced bool // this attempt has tried to advance its snapshot
	doomed   bool // a read of this attempt failed
	retrying bool // this attempt called Retry, and no OrElse has answered that
	metFlag  bool // this attempt's commit has taken a lock that was flagged
	reads    readSet
	writes   writeSet
	lastType *knownType // of the latest write
	batch    []Tx
	issued   int // how much of batch is used up
	priority
	watches watchSet
	wakers  []sched.Waker // of the sleepers that it is about to wake
	bed     bed
	_       atomics.Pad
}

// idle holds transactions between calls. The collector empties it, so sets that nobody uses do not stay.
var idle sched.Pool

func borrow() *transaction {
	if t, ok := idle.Get().(*transaction); ok {
		return t
	}
	t := &transaction{
		horizon:  present(),
		mark:     held | global.marks.Add(1),
		dice:     dice(sched.Random()),
		lastType: &knownType{},
		batch:    make([]Tx, firstBatch),
	}
	t.reads.resize(fewestSlots)
	return t
}

// Run calls fn until an attempt commits, fails with an error, panics or ends the goroutine.
func Run(fn func(*Tx) error) error {
	return RunContext(nil, fn) //nolint:staticcheck // nil spares each transaction two calls of Err
}

// RunContext is Run, but gives up if ctx ends before a commit begins. A nil ctx never ends.
func RunContext(ctx context.Context, fn func(*Tx) error) error {
	t := borrow()
	defer t.finish()
	var lost losses
	for !ended(ctx) {
		switch err := t.attempt(fn); {
		case t.doomed:
			t.contend(&lost, doneOf(ctx))
		case t.retrying:
			t.awaitChange(&lost, doneOf(ctx))
		case err != nil:
			return err
		case ended(ctx):
			return ctx.Err()
		case t.commit():
			return nil
		default:
			t.contend(&lost, doneOf(ctx))
		}
	}
	return ctx.Err()
}

func ended(ctx context.Context) bool { return ctx != nil && ctx.Err() != nil }

func doneOf(ctx context.Context) <-chan struct{} {
	if ctx == nil {
		return nil
	}
	return ctx.Done()
}

// attempt calls fn once. Whatever it returns or panics with after a conflict or a Retry is void: fn may have recovered
// from that and made something else of it. Other panics are not touched, so they keep their stack.
func (t *transaction) attempt(fn func(*Tx) error) error {
	tx := t.issue()
	defer func() {
		tx.running = nil
		if t.doomed || t.retrying {
			_ = recover()
		}
	}()
	return fn(tx)
}

func (t *transaction) issue() *Tx {
	if t.issued == len(t.batch) {
		t.batch, t.issued = make([]Tx, min(2*len(t.batch), largestBatch)), 0
	}
	tx := &t.batch[t.issued]
	t.issued++
	tx.running = t
	return tx
}

// forget drops all that the last attempt did, and every pointer that it held.
func (t *transaction) forget() {
	t.advanced, t.doomed, t.retrying, t.metFlag = false, false, false, false
	t.reads.reset()
	t.writes.reset()
}

func (t *transaction) finish() {
	if t.hasPriority() {
		t.dropPriority()
	}
	if t.horizon == 0 { // as priority leaves it
		t.horizon = present()
	}
	t.forget()
	t.bed.since = 0
	idle.Put(t)
}
