package stmbench

import (
	"maps"
	"testing"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestWorkloadsComeOutRightUnderContention(t *testing.T) {
	for _, s := range Systems() {
		for name, w := range map[string]Workload{
			"reservations": s.Reservations(40), "packets": s.Packets(), "transfers": s.Transfers(4),
		} {
			t.Run(name+"/"+s.Name, func(t *testing.T) {
				for seed := range uint64(2) {
					n := testkit.Scale(2000) + 1
					w.Prepare(n)
					Run(w, 3, n, seed)
					if err := w.Check(); err != nil {
						t.Error(err)
					}
				}
			})
		}
	}
}

// forgetful is a variable that loses one write in 50.
type forgetful[T any] struct{ value T }

func (f *forgetful[T]) Get(*int) T { return f.value }

func (f *forgetful[T]) Set(writes *int, value T) {
	if *writes++; *writes%50 != 0 {
		f.value = value
	}
}

func TestChecksNoticeLostWork(t *testing.T) {
	writes := 0
	bank := newBank[*int, forgetful[int]](func(fn func(*int) error) error { return fn(&writes) }, 4)
	Run(bank, 1, 100, 1)
	testkit.Mentions(t, bank.Check(), "account")

	flows := Shoal.Packets()
	flows.Prepare(100)
	Run(flows, 1, 99, 1)
	testkit.Mentions(t, flows.Check(), "flow")

	agency := Mutex.Reservations(10).(*reservations[locked, plainNode, *plainNode])
	agency.free[1].add(locked{}, 7, -1)
	testkit.Mentions(t, agency.Check(), "item 7")
}

func TestPacketsAreCheckedInEveryTurn(t *testing.T) {
	const turns = 3
	for damaged := range turns {
		flows := Mutex.Packets().(*packets[locked, plainNode, *plainNode])
		for turn := range turns {
			if flows.Prepare(100); turn == damaged {
				flows.queue[0].payload++
			}
			Run(flows, 1, 100, 1)
		}
		testkit.Mentions(t, flows.Check(), "digest")
	}
}

func TestTreeMatchesAMap(t *testing.T) {
	testkit.Property(t, 100, func(t *rapid.T) {
		var tr tree[*stm.Tx, shoalNode, *shoalNode]
		run, want := runner[*stm.Tx](stm.Atomically), map[int32]int32{}
		n := rapid.IntRange(1, 100).Draw(t, "filled")
		tr.fill(run, n, -1, testkit.Random(n))
		for key := range int32(n) {
			want[key] = -1
		}
		for i, key := range rapid.SliceOf(rapid.Int32Range(0, 120)).Draw(t, "toggled") {
			value, present := want[key]
			run.must(func(tx *stm.Tx) error {
				if at, n := tr.find(tx, key); (at != nil) != present || n.value != value {
					t.Fatalf("find(%d) gives %d, want %d", key, n.value, value)
				}
				if got, found := tr.remove(tx, key); found != present || got != value {
					t.Fatalf("remove(%d) gives %d, want %d", key, got, value)
				}
				if delete(want, key); !present {
					tr.insert(tx, key, int32(i))
					want[key] = int32(i)
				}
				return nil
			})
		}
		got := map[int32]int32{}
		tr.walk(run, func(key, value int32) { got[key] = value })
		if !maps.Equal(got, want) {
			t.Fatalf("the tree holds %v, want %v", got, want)
		}
	})
}
