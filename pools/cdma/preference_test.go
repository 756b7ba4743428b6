package cdma

import (
	"fmt"
	"math"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

const (
	pairs, paperPeriod = 24, 2048         // the paper's setting
	backlog            = 2 * defaultDwell // items per producer, put before the first step
)

// A trial steps the pairs in turn, from one goroutine. In each step one producer puts and one consumer gets.
type trial struct {
	rounds   int
	fifo     bool
	kin      float64 // the penalty for the half of the buckets with the consumer's parity; 0 leaves the default
	shuffled bool    // the next handle to step is drawn at random, instead of in turn
}

// run returns the shares of items that came from the consumer's own bucket, and from the rest of its half.
func (tr trial) run(t *testing.T) (own, kin float64) {
	bag := newBag(t, Config{Period: paperPeriod, Buckets: pairs, FIFO: tr.fifo})
	var producers [pairs]*Producer[int]
	var consumers [pairs]*Consumer[int]
	for k := range pairs {
		producers[k], consumers[k] = bag.NewProducer(), bag.NewConsumer()
		if tr.kin != 0 {
			tune(t, consumers[k].Tune(k, halfPenalties(k, tr.kin)))
		}
		for range backlog {
			producers[k].Put(k)
		}
	}
	random, steps := testkit.Random(1), pairs*tr.rounds
	for step := range steps {
		p, c := step%pairs, step%pairs
		if tr.shuffled {
			p, c = random.IntN(pairs), random.IntN(pairs)
		}
		producers[p].Put(p)
		switch from, ok := consumers[c].Get(); {
		case !ok:
			t.Fatal("false empty")
		case from == c:
			own++
		case from%2 == c%2:
			kin++
		}
	}
	return own / float64(steps), kin / float64(steps)
}

func halfPenalties(own int, kin float64) []float64 {
	penalties := make([]float64, pairs)
	for bucket := range penalties {
		penalties[bucket] = math.Inf(1)
		if bucket%2 == own%2 {
			penalties[bucket] = kin
		}
	}
	penalties[own] = 1
	return penalties
}

// With -v this prints the figures to set beside the paper's: 95% own, and with the penalty 40% own and 55% kin.
// Handles that step in turn never catch up with their producers. In a random order they do, as threads would.
func TestConsumersGetWhatTheyPrefer(t *testing.T) {
	const long = 10_000 // rounds in which shuffled consumers drift up to their producers
	trials := []trial{{rounds: testkit.Scale(long)}, {rounds: testkit.Scale(long), fifo: true}}
	if testkit.Scale(long) == long {
		trials = append(trials, trial{rounds: long, shuffled: true}, trial{rounds: long, fifo: true, shuffled: true})
	}
	for _, tr := range trials {
		t.Run(fmt.Sprintf("FIFO=%t,shuffled=%t", tr.fifo, tr.shuffled), func(t *testing.T) {
			own, _ := tr.run(t)
			if t.Logf("default penalties: %.1f%% own", 100*own); own < 0.9 {
				t.Error("want at least 90% own")
			}
			tr.kin = 1.5
			own, kin := tr.run(t)
			if t.Logf("1.5 for half of the buckets: %.1f%% own, %.1f%% kin", 100*own, 100*kin); own+kin < 0.9 {
				t.Error("want at least 90% from the preferred half")
			}
			if tr.shuffled && kin < 0.3 {
				t.Error("want the lower penalty to draw in at least 30% kin")
			}
		})
	}
}

// ownShareOfABacklog has random producers put so many items, and random consumers take them all. It returns the share
// that came from the consumer's own bucket.
func ownShareOfABacklog(t *testing.T, cfg Config, items int) float64 {
	bag, random := newBag(t, cfg), testkit.Random(1)
	producers, consumers := make([]*Producer[int], cfg.Buckets), make([]*Consumer[int], cfg.Buckets)
	for k := range cfg.Buckets {
		producers[k], consumers[k] = bag.NewProducer(), bag.NewConsumer()
	}
	for range items {
		k := random.IntN(cfg.Buckets)
		producers[k].Put(k)
	}
	own := 0
	for range items {
		k := random.IntN(cfg.Buckets)
		if from, ok := consumers[k].Get(); !ok {
			t.Fatal("false empty")
		} else if from == k {
			own++
		}
	}
	return float64(own) / float64(items)
}

// Chance alone would give a consumer one item in 8 from its own bucket.
func TestAGrowingBacklogWeakensThePreferenceToALevelThatDwellSets(t *testing.T) {
	const period, buckets = 64, 8
	for _, c := range []struct {
		dwell       int
		backlog     float64 // in units of Period x Dwell
		least, most float64
	}{
		{defaultDwell, 0.25, 0.85, 1},
		{defaultDwell, 1, 0.7, 0.85},
		{defaultDwell, 16, 0.7, 0.85},
		{8, 0.25, 0.8, 1},
		{8, 1, 0.6, 0.75},
		{8, 16, 0.35, 0.55},
		{8, 64, 0.35, 0.55},
		{1, 64, 0, 0.2},
	} {
		for _, fifo := range []bool{false, true} {
			cfg := Config{Period: period, Dwell: c.dwell, Buckets: buckets, FIFO: fifo}
			own := ownShareOfABacklog(t, cfg, int(c.backlog*float64(period*c.dwell)))
			t.Logf("Dwell %d, FIFO %t, a backlog of %v x Period x Dwell: %.1f%% own", c.dwell, fifo, c.backlog, 100*own)
			if own < c.least || own > c.most {
				t.Errorf("want from %.0f%% to %.0f%%", 100*c.least, 100*c.most)
			}
		}
	}
}

func TestFIFOStarvesNoItem(t *testing.T) {
	const held = 5000
	bag := newBag(t, Config{FIFO: true})
	p, c := bag.NewProducer(), bag.NewConsumer()
	old := 0
	for item := range 4 * held {
		if p.Put(item); item < held {
			continue
		}
		if got, _ := c.Get(); got < held {
			old++
		}
	}
	if old != held {
		t.Errorf("%d of the first %d items came out", old, held)
	}
}
