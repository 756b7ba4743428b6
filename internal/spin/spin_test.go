package spin

import "testing"

func waits(g *Gamble, chances int, won bool) (n int) {
	for range chances {
		if g.Worth() {
			g.Settle(won)
			n++
		}
	}
	return n
}

func TestAGambleBacksOffAndRecovers(t *testing.T) {
	var g Gamble
	if n := waits(&g, 100_000, false); n > 120 {
		t.Errorf("waited %d times in 100,000, and lost each", n)
	}
	waits(&g, maxSkips+1, true)
	if n := waits(&g, 100, true); n != 100 {
		t.Errorf("waited %d times in 100, after it began to pay", n)
	}
}
