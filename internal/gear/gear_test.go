package gear

import (
	"testing"

	"github.com/shoal/shoal/atomics"
)

// fencesUntilHigh returns how many fences it takes g to shift up, or -1 if it does not. between runs after each.
func fencesUntilHigh(g *Gear, between func()) int {
	for n := range 10 * Calm() {
		if g.Light() {
			return n
		}
		g.Fence()
		between()
	}
	return -1
}

func TestAGearEarnsItsHeavyFence(t *testing.T) {
	var g, other Gear
	var d Downshift
	if !atomics.AwaitHeavyFence().Ready {
		if n := fencesUntilHigh(&g, func() {}); n != -1 {
			t.Fatalf("shifted up after %d fences, without a heavy fence", n)
		}
		return
	}
	if n := fencesUntilHigh(&g, func() {}); n != Calm() {
		t.Fatalf("shifted up after %d fences, want %d", n, Calm())
	}
	fencesUntilHigh(&other, func() {})
	d.Ask(&g)
	d.Ask(&other)
	if g.Low() || !d.Finish() || !g.Low() || !other.Low() {
		t.Fatal("one heavy fence must bring both gears down, and nothing less")
	}
	if d.Ask(&g); d.Finish() {
		t.Fatal("a gear that is low cost a heavy fence")
	}
	if n := fencesUntilHigh(&g, func() {}); n != 2*Calm() {
		t.Fatalf("shifted up again after %d fences, want %d", n, 2*Calm())
	}
	d.Ask(&g)
	if g.Fence(); d.Finish() {
		t.Fatal("an owner that answered cost a heavy fence")
	}
	if n := fencesUntilHigh(&g, func() { d.Ask(&g); d.Finish() }); n != -1 {
		t.Fatalf("shifted up after %d fences that were all asked about", n)
	}
}
