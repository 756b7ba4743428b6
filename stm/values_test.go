package stm_test

import (
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"unsafe"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

func carries[T any](t *testing.T, value T) {
	t.Run(reflect.TypeFor[T]().String(), func(t *testing.T) {
		same := func(when string, got, want T) {
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%s gives the wrong value", when)
			}
		}
		var zero T
		fenced := &struct {
			v     stm.Var[T]
			after [8]byte
		}{after: [8]byte{1, 2, 3, 4, 5, 6, 7, 8}}
		v, after := &fenced.v, fenced.after
		same("NewVar", stm.NewVar(value).Load(), value)
		same("the zero Var", v.Load(), zero)
		for _, next := range []T{value, zero} {
			atomically(t, func(tx *stm.Tx) {
				v.Set(tx, next)
				same("Get after Set", v.Get(tx), next)
			})
			atomically(t, func(tx *stm.Tx) { same("Get", v.Get(tx), next) })
			same("Load", v.Load(), next)
		}
		if fenced.after != after {
			t.Error("a write reached beyond the variable")
		}
	})
}

func TestAnyTypeWorks(t *testing.T) {
	type mixed struct {
		flag  bool
		names [2]string
		_     [0]*int
		err   error
		small int16
	}
	carries(t, struct{}{})
	carries(t, true)
	carries(t, [3]byte{1, 2, 3})
	carries(t, [13]byte{0: 1, 12: 2})
	carries(t, uint64(1<<63|1))
	carries(t, complex(1, 2))
	carries(t, "text")
	carries(t, testkit.Ref(1))
	carries(t, new(struct{}))
	carries(t, []int{1, 2})
	carries(t, map[int]int{1: 2})
	carries(t, make(chan int))
	carries[any](t, 1.5)
	carries(t, mixed{flag: true, names: [2]string{"a", "b"}, err: errRefused, small: -1})
	carries(t, [20_000]*int{0: testkit.Ref(1), 19_999: testkit.Ref(2)}) // too large for the stack
}

// A record is made from one number, and holds the only pointers to its parts.
type record struct {
	n     int
	text  string
	boxed any
	list  []int
	get   func() int
	odd   [3]byte
}

func newRecord(n int) record {
	r := record{n: n, text: strings.Repeat("x", n%7) + strconv.Itoa(n), boxed: testkit.Ref(n), list: make([]int, 1+n%5)}
	if n%2 == 1 {
		r.boxed = r.text
	}
	r.list[n%5], r.get, r.odd[2] = n, func() int { return n }, byte(n)
	return r
}

func (r record) check(t *testing.T) {
	got, want := r, newRecord(r.n)
	if got.get, want.get = nil, nil; !reflect.DeepEqual(got, want) || r.get() != r.n {
		t.Errorf("record %d is torn or was collected", r.n)
	}
}

func TestValuesAreWholeWhileTheCollectorRuns(t *testing.T) {
	v, rounds := stm.NewVar(newRecord(0)), testkit.Scale(8000)
	if runtime.GOMAXPROCS(0) > 1 {
		defer testkit.Meanwhile(runtime.GC)()
	}
	testkit.Together(t, 4, func(i int) {
		for range rounds {
			if i%2 == 0 {
				v.Load().check(t)
				continue
			}
			atomically(t, func(tx *stm.Tx) {
				old := v.Get(tx)
				v.Set(tx, newRecord(old.n+1))
				old.check(t)
			})
		}
	})
	if got := v.Load().n; got != 2*rounds {
		t.Errorf("%d of %d writes arrived", got, 2*rounds)
	}
}

func TestLongValuesAreNeverTorn(t *testing.T) {
	var v stm.Var[[200]int]
	defer testkit.Meanwhile(func() {
		for range 20 {
			atomically(t, func(tx *stm.Tx) {
				value := v.Get(tx)
				for i := range value {
					value[i]++
				}
				v.Set(tx, value)
			})
		}
	})()
	for i := range testkit.Scale(20_000) {
		value := v.Load()
		if i%2 == 0 {
			atomically(t, func(tx *stm.Tx) { value = v.Get(tx) })
		}
		for _, n := range value {
			if n != value[0] {
				t.Fatalf("a value holds both %d and %d", value[0], n)
			}
		}
	}
}

func liesInOneLine[T any](t *testing.T) {
	const line = 64
	vars := make([]*stm.Var[T], 100)
	for i := range vars {
		vars[i] = stm.NewVar(*new(T))
		if start := uintptr(unsafe.Pointer(vars[i])); start%line+unsafe.Sizeof(*vars[i]) > line {
			t.Errorf("a %T at %#x crosses a cache line", vars[i], start)
			return
		}
	}
}

func TestLockAndSmallValueShareACacheLine(t *testing.T) {
	liesInOneLine[bool](t)
	liesInOneLine[*int](t)
	liesInOneLine[string](t)
	liesInOneLine[[]int](t)
	liesInOneLine[[16]byte](t)
	liesInOneLine[[24]byte](t)
	liesInOneLine[[32]byte](t)
	liesInOneLine[[40]byte](t)
	liesInOneLine[[48]byte](t)
	liesInOneLine[[56]byte](t)
	liesInOneLine[[4]*int](t)
}
