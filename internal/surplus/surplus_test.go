package surplus

import (
	"runtime"
	"sync/atomic"
	"testing"
	"weak"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

type object struct {
	users atomic.Int32
	_     [60]byte
}

func TestObjectsServeAgainUntilACollection(t *testing.T) {
	var s Stack[object]
	testkit.Aside(t, func() {
		runtime.GC() // so that none starts by itself
		older, newer := new(object), new(object)
		s.Push(weak.Make(older))
		s.Push(weak.Make(newer))
		if s.Pop() != newer || s.Pop() != older || s.Pop() != nil {
			t.Error("the objects did not come back, the last first")
		}
		s.Push(weak.Make(older))
	})
	if runtime.GC(); s.list.Value() != nil || s.Pop() != nil {
		t.Error("something outlived the collection")
	}
}

func TestAStalledHolderHoldsNobodyUp(t *testing.T) {
	var s Stack[object]
	o := new(object)
	s.tryLock()
	if s.Push(weak.Make(o)); s.Pop() != nil {
		t.Error("the lock was ignored")
	}
	runtime.KeepAlive(o)
}

func TestNoObjectHasTwoUsers(t *testing.T) {
	var s Stack[object]
	var reused atomic.Int64
	testkit.Together(t, 4, func(int) {
		for i := range testkit.Scale(20_000) {
			o := s.Pop()
			if o == nil {
				o = new(object)
			} else {
				reused.Add(1)
			}
			if o.users.Add(1) != 1 {
				t.Error("an object was handed out twice")
			}
			if i%5000 == 0 {
				runtime.GC()
			}
			o.users.Add(-1)
			s.Push(weak.Make(o))
		}
	})
	if reused.Load() == 0 {
		t.Error("nothing was reused")
	}
}
