package workload

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestTallyAcceptsOnlyEachItemOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first := uintptr(rapid.Uint64Range(1, uint64(^uintptr(0)>>2)).Draw(t, "first"))
		n := rapid.IntRange(1, 12).Draw(t, "n")
		arrivals := make([]int, n)
		for i := range arrivals {
			arrivals[i] = i
		}
		for range 2 {
			arrivals[rapid.IntRange(0, n-1).Draw(t, "lost")] = rapid.IntRange(0, n-1).Draw(t, "repeated")
		}
		var got Tally
		distinct := map[int]bool{}
		for _, i := range arrivals {
			got = got.add(first+uintptr(i), first+uintptr(i))
			distinct[i] = true
		}
		if err := got.check(first, n); (err == nil) != (len(distinct) == n) {
			t.Fatalf("check of %v = %v", arrivals, err)
		}
	})
}

func TestRunFailsUnlessEachItemArrivesOnce(t *testing.T) {
	for name, c := range map[string]struct {
		copies map[int]int // how often the n-th item comes out, where that is not once
		want   string
	}{
		"loss":                       {map[int]int{7: 0}, "100 items were put, but 99 arrived"},
		"repeat":                     {map[int]int{7: 2}, "100 items were put, but 101 arrived"},
		"loss and repeat":            {map[int]int{7: 0, 71: 2}, "lost, repeated or changed"},
		"two of each, with one sum":  {map[int]int{1: 0, 2: 2, 3: 2, 4: 0}, "lost, repeated or changed"},
		"first lost, and last twice": {map[int]int{0: 0, 99: 2}, "lost, repeated or changed"},
	} {
		for kind, contender := range map[Kind]Contender{
			WordItems: miscopying[uint64](c.copies), PointerItems: miscopying[*byte](c.copies),
			WideItems: miscopying[Wide](c.copies),
		} {
			spec := Spec{Producers: 1, Consumers: 2, Kind: kind}
			_, err := Run(t.Context(), spec, contender, 100)
			if err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), spec.Name()) {
				t.Errorf("%s in %s: got %v, want an error with %q", name, spec.Name(), err, c.want)
			}
		}
	}
}

func miscopying[T Item](copies map[int]int) Contender {
	puts := 0
	return listOf(listConfig[T]{spoil: func(item T) []T {
		n, wrong := copies[puts]
		puts++
		if !wrong {
			n = 1
		}
		return []T{item, item}[:n]
	}})
}

func TestRunFailsOnATornItem(t *testing.T) {
	torn := listOf(listConfig[Wide]{spoil: func(item Wide) []Wide { return []Wide{{item[0]}} }})
	if _, err := Run(t.Context(), Spec{Producers: 1, Consumers: 1, Kind: WideItems}, torn, 1); err == nil {
		t.Error("an item that lost its last word passed the check")
	}
}
