package fifomodel

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools/fifo"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestHistories(t *testing.T) {
	put := func(ids ...uint64) []Step { return Put(ids, nil) }
	get := func(ids ...uint64) []Step { return Get(ids, nil) }
	// In each, the first two calls may be swapped to make it right. So it is wrong exactly if they do not overlap.
	for name, steps := range map[string][][]Step{
		"order":              {put(1), put(2), get(2, 1)},
		"into a batch":       {put(1, 3), append(get(1), put(2)...), get(2, 3)},
		"falsely empty":      {put(1), Get(nil, fifo.ErrEmpty)},
		"falsely full":       {Put(nil, fifo.ErrFull), put(1, 2)},
		"too many":           {put(1, 2, 3), get(1)},
		"length":             {put(1), Len(0)},
		"put after Close":    {Close(), put(1)},
		"refused while open": {Put(nil, fifo.ErrClosed), Close()},
		"drained while open": {Get(nil, fifo.ErrClosed), Close()},
		"empty after Close":  {Close(), Get(nil, fifo.ErrEmpty)},
		"drop beside room":   {append(put(1), Replace(3, 1)...), put(2)},
	} {
		for _, overlap := range []bool{false, true} {
			var calls []Call
			for i, s := range steps {
				calls = append(calls, Call{Client: i, Start: int64(10 * i), End: int64(10*i + 5), Steps: s})
			}
			if overlap {
				calls[0].End = calls[1].End
			}
			if err := Check(calls, 2); (err == nil) != overlap {
				t.Errorf("%s, overlap %t: got %v", name, overlap, err)
			}
		}
	}
	if Check([]Call{{0, 0, 9, put(1, 2)}, {1, 0, 9, get(2, 1)}}, 2) == nil {
		t.Error("a batch may change its order")
	}
}
