//go:build shoalsim

package sim_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// searches returns cfg as an exhaustive search and as a random one.
func searches(cfg sim.Config) map[string]sim.Config {
	random := cfg
	random.Runs, random.Preemptions = 3000, 0
	return map[string]sim.Config{"exhaustive": cfg, "random": random}
}

// wantOutcomes requires both searches to find all of want, which is sorted and separated by spaces, and nothing else.
func wantOutcomes(t *testing.T, cfg sim.Config, want string, scenario func() string) {
	t.Helper()
	for name, cfg := range searches(cfg) {
		seen := map[string]bool{}
		sim.Check(t, cfg, func() { seen[scenario()] = true })
		if got := strings.Join(slices.Sorted(maps.Keys(seen)), " "); got != want {
			t.Errorf("%s search found %q, want %q", name, got, want)
		}
	}
}

// wantFailure requires both searches to fail with a message that holds want, or to pass if want is empty.
func wantFailure(t *testing.T, cfg sim.Config, want string, scenario func()) {
	t.Helper()
	for name, cfg := range searches(cfg) {
		if want == "" {
			sim.Check(t, cfg, scenario)
		} else if f := sim.Search(cfg, scenario).Failure; f == nil || !strings.Contains(f.Message, want) {
			t.Errorf("%s search: got %+v, want a failure with %q", name, f, want)
		}
	}
}

func digits(values ...uint64) string {
	return strings.NewReplacer(" ", "", "[", "", "]", "").Replace(fmt.Sprint(values))
}

type storeFunc = func(*atomics.Word, uint64)

var (
	store   storeFunc = (*atomics.Word).Store
	release storeFunc = (*atomics.Word).StoreRelease
	relaxed storeFunc = (*atomics.Word).StoreRelaxed
)

func nothing() {}

func TestSimStoreBuffering(t *testing.T) {
	const ordered, buffered = "01 10 11", "00 01 10 11"
	failedCAS := func() { new(atomics.Word).CompareAndSwap(1, 2) }
	for _, c := range []struct {
		name        string
		weak        bool
		store       storeFunc
		left, right func()
		want        string
	}{
		{"sequentially consistent", false, store, nothing, nothing, ordered},
		{"no fence", false, release, nothing, nothing, buffered},
		{"one full fence", false, release, atomics.FullFence, nothing, buffered},
		{"full fences", true, relaxed, atomics.FullFence, atomics.FullFence, ordered},
		{"light fences", false, release, atomics.LightFence, atomics.LightFence, buffered},
		{"light and full", false, release, atomics.LightFence, atomics.FullFence, buffered},
		{"light and heavy", true, relaxed, atomics.LightFence, atomics.HeavyFence, ordered},
		{"heavy alone", false, release, nothing, atomics.HeavyFence, buffered},
		{"failed CAS on x86", false, relaxed, failedCAS, failedCAS, ordered},
		{"failed CAS on arm64", true, relaxed, failedCAS, failedCAS, buffered},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantOutcomes(t, sim.Config{Weak: c.weak}, c.want, func() string {
				var x, y atomics.Word
				var a, b uint64
				sim.Parallel(
					func() { c.store(&x, 1); c.left(); a = y.Load() },
					func() { c.store(&y, 1); c.right(); b = x.Load() },
				)
				return digits(a, b)
			})
		})
	}
}

func TestSimMessagePassing(t *testing.T) {
	const ordered, overtaken = "00 01 11", "00 01 10 11"
	for _, c := range []struct {
		name       string
		weak       bool
		data, flag storeFunc
		between    func()
		want       string
	}{
		{"x86 keeps stores in order", false, relaxed, relaxed, nothing, ordered},
		{"relaxed flag", true, relaxed, relaxed, nothing, overtaken},
		{"relaxed flag after a release", true, release, relaxed, nothing, overtaken},
		{"released flag", true, relaxed, release, nothing, ordered},
		{"fence before the flag", true, relaxed, relaxed, atomics.FullFence, ordered},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantOutcomes(t, sim.Config{Weak: c.weak}, c.want, func() string {
				var data, flag atomics.Word
				var a, b uint64
				sim.Parallel(
					func() { c.data(&data, 1); c.between(); c.flag(&flag, 1) },
					func() { a = flag.Load(); b = data.Load() },
				)
				return digits(a, b)
			})
		})
	}
}

func TestSimOneWordNeverGoesBack(t *testing.T) {
	wantOutcomes(t, sim.Config{Weak: true}, "002 012 022 112 122 222", func() string {
		var x atomics.Word
		var a, b, own uint64
		sim.Parallel(
			func() { x.StoreRelaxed(1); x.StoreRelaxed(2); own = x.Load() },
			func() { a = x.Load(); b = x.Load() },
		)
		return digits(a, b, own)
	})
}

func TestSimWritersInOppositeOrders(t *testing.T) {
	for weak, want := range map[bool]string{false: "12 21 22", true: "11 12 21 22"} {
		wantOutcomes(t, sim.Config{Weak: weak}, want, func() string {
			var x, y atomics.Word
			sim.Parallel(
				func() { x.StoreRelaxed(1); y.StoreRelaxed(2) },
				func() { y.StoreRelaxed(1); x.StoreRelaxed(2) },
			)
			return digits(x.Load(), y.Load())
		})
	}
}

func TestSimReadersAgreeOnTheOrderOfStores(t *testing.T) {
	wantFailure(t, sim.Config{Weak: true, Delays: 2}, "", func() {
		var x, y atomics.Word
		var xFirst, yFirst bool
		sim.Parallel(
			func() { x.StoreRelaxed(1) },
			func() { y.StoreRelaxed(1) },
			func() { xFirst = x.Load() > y.Load() },
			func() { yFirst = y.Load() > x.Load() },
		)
		if xFirst && yFirst {
			sim.Failf("the readers disagree")
		}
	})
}

func TestSimStoreStaysBufferedAfterItsThreadEnds(t *testing.T) {
	wantOutcomes(t, sim.Config{}, "00 01 11", func() string {
		var x atomics.Word
		var stored bool
		sim.Go(func() { x.StoreRelease(1); stored = true })
		sim.Await(func() bool { return stored })
		return digits(x.Load(), x.Load())
	})
}

func TestSimRaces(t *testing.T) {
	for _, c := range []struct {
		name    string
		publish storeFunc
		want    string
	}{
		{"store", store, ""},
		{"release", release, ""},
		{"add", func(w *atomics.Word, v uint64) { w.Add(v) }, ""},
		{"fence and relaxed", func(w *atomics.Word, v uint64) { atomics.FullFence(); w.StoreRelaxed(v) }, ""},
		{"relaxed", relaxed, "data race"},
	} {
		for name, pair := range map[string][2]func([]int){
			"read after write":  {sched.Writes[int], sched.Reads[int]},
			"write after read":  {sched.Reads[int], sched.Writes[int]},
			"write after write": {sched.Writes[int], sched.Writes[int]},
		} {
			t.Run(c.name+"/"+name, func(t *testing.T) {
				wantFailure(t, sim.Config{}, c.want, func() {
					var flag atomics.Word
					slots := make([]int, 4)
					sim.Parallel(
						func() { pair[0](slots[:2]); c.publish(&flag, 1); sched.Writes(slots[3:]) },
						func() {
							if flag.Load() == 1 {
								pair[1](slots[1:3])
							}
						},
					)
				})
			})
		}
	}
}

func TestSimWriteAfterPublishingIsARace(t *testing.T) {
	wantFailure(t, sim.Config{}, "data race", func() {
		var flag atomics.Word
		slot := make([]int, 1)
		sim.Parallel(
			func() { flag.Store(1); sched.Writes(slot) },
			func() {
				if flag.Load() == 1 {
					sched.Reads(slot)
				}
			},
		)
	})
}
