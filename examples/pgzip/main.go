// Pgzip compresses standard input to standard output on all cores.
//
//	go run ./examples/pgzip [-level 6] [-workers N] <FILE >FILE.gz
//
// It cuts the input into pieces, and work.Map makes a gzip member of each and keeps them in order. gunzip reads a row
// of members as one file. Memory is a few megabytes per worker, however long the input is.
//
// If the input cannot be read to its end, the output is left unfinished, so that gunzip rejects it.
package main

import (
	"compress/gzip"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
)

const maxWorkers = 1024

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

// run is the whole command, and returns its exit status.
func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	flags := flag.NewFlagSet("pgzip", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		fmt.Fprintln(stderr, "usage: pgzip [-level n] [-workers n] <FILE >FILE.gz")
		flags.PrintDefaults()
	}
	level := flags.Int("level", 6, "from 1, the fastest, to 9, the smallest")
	workers := flags.Int("workers", min(runtime.GOMAXPROCS(0), maxWorkers), "compress so many pieces at a time")
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return 0
	case err != nil:
		return 2
	case flags.NArg() > 0:
		fmt.Fprintf(stderr, "pgzip: takes no file names, but got %q; it reads standard input\n", flags.Args())
		return 2
	case *level < gzip.BestSpeed || *level > gzip.BestCompression:
		fmt.Fprintf(stderr, "pgzip: -level is %d, but must be from 1 to 9\n", *level)
		return 2
	case *workers < 1 || *workers > maxWorkers:
		fmt.Fprintf(stderr, "pgzip: -workers is %d, but must be from 1 to %d\n", *workers, maxWorkers)
		return 2
	}

	if err := compress(context.Background(), stdout, stdin, *level, *workers); err != nil {
		fmt.Fprintln(stderr, "pgzip:", err)
		return 1
	}
	return 0
}
