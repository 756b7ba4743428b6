package dtree

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

var configs = map[string]Config{
	"default":          {},
	"LocalBits":        {LocalBits: true},
	"Locked":           {Locked: true},
	"LocalBits,Locked": {LocalBits: true, Locked: true},
}

func newBag(t testing.TB, cfg Config) *Bag[int] {
	t.Helper()
	bag, err := New[int](cfg)
	if err != nil {
		t.Fatal(err)
	}
	return bag
}

func lengths(bag *Bag[int]) []int {
	var all []int
	for _, leaf := range bag.leaves {
		all = append(all, leaf.Len())
	}
	return all
}
