package cdma

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func newBag(t testing.TB, cfg Config) *Bag[int] {
	t.Helper()
	bag, err := New[int](cfg)
	if err != nil {
		t.Fatal(err)
	}
	return bag
}

func tune(t *testing.T, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}
