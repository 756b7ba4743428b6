package hazard_test

import (
	"testing"

	"github.com/shoal/shoal/hazard"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func domainOfInts(t *testing.T) *hazard.Domain[int] {
	domain, err := hazard.NewDomain[int](1, 100)
	if err != nil {
		t.Fatal(err)
	}
	return domain
}

func TestRetiringTwicePanicsAndReclaimsOnce(t *testing.T) {
	for _, handles := range []int{1, 2} {
		if handles > 1 && !testkit.Race {
			continue // no scan meets the object twice
		}
		domain, object := domainOfInts(t), new(int)
		count := func(reclaimed *int) { *reclaimed++ }
		both := []*hazard.Handle[int]{domain.NewHandle(count), domain.NewHandle(count)}
		first, second := both[0], both[handles-1]
		first.Retire(object)
		testkit.Panics(t, "the second Retire", "retired twice", func() {
			second.Retire(object)
			second.Scan()
		})
		if first.Scan(); *object != 1 {
			t.Errorf("with %d handles the object was reclaimed %d times", handles, *object)
		}
		second.Retire(object) // it has been reclaimed, so this is its next life
		if second.Scan(); *object != 2 {
			t.Errorf("with %d handles the object was reclaimed %d times in two lives", handles, *object)
		}
	}
}

func TestUsingTheHandleInsideReclaimPanics(t *testing.T) {
	type handle = hazard.Handle[int]
	calls := map[string]func(*handle){
		"Retire": func(h *handle) { h.Retire(new(int)) }, "Scan": (*handle).Scan, "Release": (*handle).Release,
	}
	for _, outer := range []string{"Scan", "Release"} {
		for inner, call := range calls {
			var h *handle
			reclaimed := 0
			h = domainOfInts(t).NewHandle(func(*int) {
				if reclaimed++; reclaimed == 1 {
					call(h)
				}
			})
			h.Retire(new(int))
			h.Retire(new(int))
			testkit.Panics(t, inner+" within "+outer, inner+" was called from inside reclaim", func() { calls[outer](h) })
			if h.Release(); outer == "Scan" && reclaimed != 2 {
				t.Errorf("after a panic of %s, %d of 2 objects were reclaimed", inner, reclaimed)
			}
		}
	}
}
