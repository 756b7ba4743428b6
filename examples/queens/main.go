// Queens counts the ways to put N queens on a board of N by N squares so that none attacks another.
//
//	go run ./examples/queens N
//
// Each item is a board with queens in its first rows, and spawns a board for each safe square of the next row. Nothing
// needs tuning, such as a depth at which to stop spawning. N is from 1 to 27. Each step up takes about six times as
// long.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strconv"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/pools/work"
)

const maxQueens = 27

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

// run is the whole command, and returns its exit status.
func run(args []string, stdout, stderr io.Writer) int {
	if len(args) != 1 {
		fmt.Fprintln(stderr, "usage: queens N")
		return 2
	}
	n, err := strconv.Atoi(args[0])
	if err != nil || n < 1 || n > maxQueens {
		fmt.Fprintf(stderr, "queens: N is %q, but must be a number from 1 to %d\n", args[0], maxQueens)
		return 2
	}
	solutions, err := count(context.Background(), n, runtime.GOMAXPROCS(0))
	if err == nil {
		_, err = fmt.Fprintln(stdout, solutions)
	}
	if err != nil {
		fmt.Fprintln(stderr, "queens:", err)
		return 1
	}
	return 0
}

// A board has a bit for each square of the next row that is attacked along a column or one of the diagonals.
type board struct{ columns, left, right uint32 }

func count(ctx context.Context, n, workers int) (solutions uint64, err error) {
	row := uint32(1)<<n - 1
	found := make([]struct {
		solutions uint64
		_         atomics.Pad
	}, workers)

	err = work.Run(ctx, slices.Values([]board{{}}), func(w *work.Worker[board], b board) error {
		if b.columns == row {
			found[w.ID()].solutions++
		}
		for safe := row &^ (b.columns | b.left | b.right); safe != 0; safe &= safe - 1 {
			queen := safe & -safe
			w.Spawn(board{b.columns | queen, (b.left | queen) << 1, (b.right | queen) >> 1})
		}
		return nil
	}, work.WithWorkers(workers))

	for i := range found {
		solutions += found[i].solutions
	}
	return solutions, err
}
