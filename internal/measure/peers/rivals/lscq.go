//go:build amd64 || arm64

package rivals

import (
	"unsafe"

	"github.com/bytedance/gopkg/collection/lscq"

	"github.com/shoal/shoal/internal/measure/workload"
)

// LSCQ returns the contender "lscq": bytedance's unbounded queue, which has a form for words and one for pointers.
func LSCQ() workload.Contender {
	return streamer("lscq", limits{}, openers{
		workload.WordItems: func(workload.Spec) workload.Queue { return wordLSCQLoops{lscq.NewUint64()}.loops() },
		workload.PointerItems: func(workload.Spec) workload.Queue {
			return pointerLSCQLoops{pointerLSCQ{lscq.NewPointer()}}.loops()
		},
	})
}

//loopgen:loops put=Enqueue get=Dequeue
type wordLSCQLoops struct{ queue *lscq.Uint64Queue }

//loopgen:loops item=*byte
type pointerLSCQLoops struct{ queue pointerLSCQ }

// A pointerLSCQ gives the queue's pointers their type. Its methods are inlined.
type pointerLSCQ struct{ *lscq.PointerQueue }

func (q pointerLSCQ) Put(item *byte) { q.Enqueue(unsafe.Pointer(item)) }

func (q pointerLSCQ) Get() (*byte, bool) {
	item, ok := q.Dequeue()
	return (*byte)(item), ok
}
