package main

import (
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// On js/wasm the runtime keeps a goroutine of its own in handleEvent.
func TestMain(m *testing.M) { testkit.Main(m) }

func TestKnownCounts(t *testing.T) {
	for i, want := range []uint64{1, 0, 0, 2, 10, 4, 40, 92, 352, 724, 2680} {
		for _, workers := range []int{1, 2, 7} {
			if got, err := count(t.Context(), i+1, workers); got != want || err != nil {
				t.Errorf("%d queens, %d workers: %d solutions and error %v, want %d", i+1, workers, got, err, want)
			}
		}
	}
}

func TestCommand(t *testing.T) {
	for args, want := range map[string]struct {
		status           int
		output, mentions string
	}{
		"8":     {0, "92\n", ""},
		"":      {2, "", "usage"},
		"8 9":   {2, "", "usage"},
		"0":     {2, "", "from 1 to 27"},
		"28":    {2, "", "from 1 to 27"},
		"eight": {2, "", `"eight"`},
	} {
		var stdout, stderr strings.Builder
		status := run(strings.Fields(args), &stdout, &stderr)
		if status != want.status || stdout.String() != want.output ||
			!strings.Contains(stderr.String(), want.mentions) {
			t.Errorf("%q: status %d, output %q, stderr %q; want %+v", args, status, &stdout, &stderr, want)
		}
	}
}
