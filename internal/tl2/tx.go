package tl2

import (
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
	// snapshot is a time that the clock has reached. A first attempt starts with the one that the last call left,
	// which spares it a miss on the clock's cache line. With priority it is endOfTime.
	snapshot uint64
	mark     uint64 // what the locks that it holds contain
	advanced bool   // this attempt may not advance its snapshot, or not again
	doomed   bool   // a read of this attempt failed
	priority bool
	reads    readSet
	writes   writeSet
	lastType *knownType // of the latest write
	batch    []Tx
	issued   int // how much of batch is used up
	_        atomics.Pad
}

// idle holds transactions between calls. The collector empties it, so sets that nobody uses do not stay.
var idle sched.Pool

func borrow() *transaction {
	if t, ok := idle.Get().(*transaction); ok {
		return t
	}
	t := &transaction{
		snapshot: global.clock.Load(),
		mark:     held | global.marks.Add(1),
		lastType: &knownType{},
		batch:    make([]Tx, firstBatch),
	}
	t.reads.resize(fewestSlots)
	return t
}

// Run calls fn until an attempt commits, fails with an error, panics or ends the goroutine.
func Run(fn func(*Tx) error) error {
	t := borrow()
	defer t.finish()
	for losses := 1; ; losses++ {
		err := t.attempt(fn)
		if !t.doomed && (err != nil || t.commit()) {
			return err
		}
		t.forget()
		t.contend(losses)
	}
}

// attempt calls fn once. Whatever a doomed attempt returns or panics with is void: fn may have recovered from the
// conflict and made something else of it. Other panics are not touched, so they keep their stack.
func (t *transaction) attempt(fn func(*Tx) error) error {
	tx := t.issue()
	defer func() {
		tx.running = nil
		if t.doomed {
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
	t.advanced, t.doomed = false, false
	t.reads.reset()
	t.writes.reset()
}

func (t *transaction) finish() {
	if t.priority {
		t.dropPriority()
	}
	t.forget()
	idle.Put(t)
}
