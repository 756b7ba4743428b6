package main

import (
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestSomeShortRounds(t *testing.T) {
	testkit.SetProcs(t, runtime.GOMAXPROCS(0))
	random := rand.New(rand.NewPCG(1, 2))
	for range testkit.Scale(40) {
		s := randomShape(random)
		s.Items = min(s.Items, 20_000/s.Producers)
		moved, err := s.runWithin(time.Minute)
		if err != nil || !s.CloseEarly && moved != uint64(s.Items*s.Producers) {
			t.Fatalf("%+v: moved %d items: %v", s, moved, err)
		}
	}
}

func TestACrowdStaysWithinTheMemoryLimit(t *testing.T) {
	const headroom, slack = 24 << 20, 12 << 20
	var server crowd
	random, peak := rand.New(rand.NewPCG(1, 2)), testkit.NewPeak()
	testkit.LimitMemory(t, headroom)
	for range testkit.Scale(300) {
		if err := server.serve(random, 1); err != nil || peak.Look() > headroom+slack {
			t.Fatalf("error %v; memory has grown by %d MiB, under a limit of %d", err, peak.Look()>>20, headroom>>20)
		}
	}
}

func TestARepeatedItemFailsTheRound(t *testing.T) {
	s := shape{Bag: "new", Producers: 1, Consumers: 1, Items: 10}
	_, err := play(s, func(id uint64) uint64 { return id &^ 1 }, func(id uint64) uint64 { return id })
	testkit.Mentions(t, err, "item 0", "2 times")
}

func TestAnItemOutOfOrderFailsARoundOfFifo(t *testing.T) {
	s := shape{Bag: "fifo", Producers: 1, Consumers: 1, Items: 10}
	_, err := play(s, func(id uint64) uint64 { return id ^ 1 }, func(id uint64) uint64 { return id })
	testkit.Mentions(t, err, "item 0", "after 1")
}
