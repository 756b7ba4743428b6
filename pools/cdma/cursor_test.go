package cdma

import (
	"math"
	"slices"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// A walk that first comes back after period steps has visited every slot once.
func TestCyclesVisitEverySlotOnce(t *testing.T) {
	random := testkit.Random(1)
	for period := minPeriod; period <= maxPeriod; period *= 2 {
		s := spectrum{period: period}
		buckets := []int{0, period/2 - 1, random.IntN(period / 2)}
		for bucket := 1; period <= testkit.Scale(4096) && bucket < period/2; bucket++ {
			buckets = append(buckets, bucket)
		}
		for _, bucket := range buckets {
			order, steps := s.cycle(bucket), 1
			for slot := order.Next(0, period); slot != 0 && steps <= period; slot = order.Next(slot, period) {
				steps++
			}
			if steps != period {
				t.Fatalf("period %d, bucket %d: the cycle has %d steps", period, bucket, steps)
			}
		}
	}
}

// Walking all cycles of the long periods would take hours. But n steps from slot 0 lead to increment x (1 + multiplier
// + ... + multiplier^(n-1)). A cycle's length is a power of two, so it is full unless period/2 steps lead back to 0.
func TestEveryAllowedCycleIsFull(t *testing.T) {
	for period := minPeriod; period <= maxPeriod; period *= 2 {
		s, series := spectrum{period: period}, uint64(0)
		for range period / 2 {
			series = series*multiplier + 1
		}
		for bucket := range period / 2 {
			increment := uint64(s.cycle(bucket).Next(0, period))
			if increment*series%uint64(period) == 0 {
				t.Fatalf("period %d, bucket %d: the cycle closes early", period, bucket)
			}
		}
	}
}

func TestCyclesThatMeetPartAtOnce(t *testing.T) {
	s := spectrum{period: 64}
	for slot := range s.period {
		next := map[int]bool{}
		for bucket := range s.period / 2 {
			next[s.cycle(bucket).Next(slot, s.period)] = true
		}
		if len(next) != s.period/2 {
			t.Fatalf("the buckets leave slot %d for only %d others", slot, len(next))
		}
	}
}

func TestKthHandlesStartTogetherOnBucketK(t *testing.T) {
	bag := newBag(t, Config{Period: 16, Buckets: 3})
	taken := map[int]bool{}
	for k := range 16 {
		p, c := bag.NewProducer().cursor, bag.NewConsumer().cursor
		if p != c || p.bucket != k%3 || taken[p.slot] {
			t.Errorf("pair %d starts at %+v and %+v", k, p, c)
		}
		taken[p.slot] = true
	}
}

func TestProducerDwellsAndThenJumps(t *testing.T) {
	bag := newBag(t, Config{Period: 8, Dwell: 3})
	p := bag.NewProducer()
	slot := p.cursor.slot
	for i := range 7 {
		p.Put(i)
	}
	for _, want := range []int{3, 3, 1, 0} {
		if got := bag.slots[slot].Len(); got != want {
			t.Errorf("slot %d has %d items, want %d", slot, got, want)
		}
		slot = p.cursor.order.Next(slot, 8)
	}
}

func TestPenaltiesSetHowLongAConsumerStays(t *testing.T) {
	for _, c := range []struct {
		bucket    int
		penalties []float64
		want      int
	}{
		{1, nil, 12},
		{0, nil, 1},
		{0, []float64{1, 1.5}, 8},
		{0, []float64{1, 5}, 3},
		{1, []float64{1, 4}, 3},
		{0, []float64{1, math.Inf(1)}, 1},
	} {
		bag := newBag(t, Config{Period: 16, Dwell: 12, Buckets: 2})
		p, consumer := bag.NewProducer(), bag.NewConsumer()
		tune(t, p.Tune(1), consumer.Tune(c.bucket, c.penalties))
		clear(c.penalties) // the consumer has a copy
		for i := range 16 * 2 * 12 {
			p.Put(i)
		}
		first := bag.slots[consumer.cursor.slot]
		before := first.Len()
		for range 13 {
			consumer.Get()
		}
		if got := before - first.Len(); got != c.want {
			t.Errorf("bucket %d took %d items from its first slot, want %d", c.bucket, got, c.want)
		}
	}
}

func TestABadTuneIsNamedAndChangesNothing(t *testing.T) {
	bag := newBag(t, Config{Buckets: 3})
	p, c, good := bag.NewProducer(), bag.NewConsumer(), []float64{2, 1, 3}
	tune(t, p.Tune(1), c.Tune(1, good))
	before := c.cursor

	testkit.Mentions(t, p.Tune(3), "bucket is 3", "0 to 2")
	testkit.Mentions(t, p.Tune(-1), "bucket is -1")
	testkit.Mentions(t, c.Tune(3, nil), "bucket is 3", "0 to 2")
	testkit.Mentions(t, c.Tune(0, []float64{}), "penalties has length 0", "3 buckets")
	testkit.Mentions(t, c.Tune(0, []float64{1, 1, 1, 1}), "penalties has length 4")
	testkit.Mentions(t, c.Tune(0, []float64{1, 1, math.NaN()}), "penalties[2] is NaN", "1 to +Inf")
	testkit.Mentions(t, c.Tune(0, []float64{1, 0.5, 1}), "penalties[1] is 0.5")
	testkit.Mentions(t, c.Tune(0, []float64{math.Inf(-1), 1, 1}), "penalties[0] is -Inf")

	if p.cursor != before || c.cursor != before || !slices.Equal(c.penalties, good) {
		t.Error("a Tune that failed changed its handle")
	}
}

func TestTuneAndBucketsPanicLikeOtherCalls(t *testing.T) {
	bag := newBag(t, Config{})
	p, c := bag.NewProducer(), bag.NewConsumer()
	p.Release()
	c.Release()
	testkit.Panics(t, "Producer.Tune", "Release", func() { _ = p.Tune(0) })
	testkit.Panics(t, "Consumer.Tune", "Release", func() { _ = c.Tune(0, nil) })
	testkit.Panics(t, "Buckets", "zero", func() { new(Bag[int]).Buckets() })
}
