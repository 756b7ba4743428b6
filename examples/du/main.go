// Du prints the size of each folder tree: its bytes, files and folders.
//
//	go run ./examples/du [-workers 16] [PATH...]
//
// Each folder is an item, and spawns the folders in it. The bytes are the lengths of the regular files, once for each
// name that a file has. A PATH may be a symbolic link, but links beneath it are not followed or counted.
//
// What cannot be read is reported and left out, and the exit status is then 1. Ctrl-C stops the walk, prints no size
// for the unfinished PATH, and gives status 130.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
)

// statusInterrupted is what shells report for a command that Ctrl-C has ended.
const statusInterrupted = 130

func main() { os.Exit(run(untilInterrupt(), os.Args[1:], os.Stdout, os.Stderr)) }

// untilInterrupt returns a context that Ctrl-C ends. A second Ctrl-C ends the process, in case a disk hangs.
func untilInterrupt() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop)
	return ctx
}

// run is the whole command, and returns its exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) (status int) {
	flags := flag.NewFlagSet("du", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		fmt.Fprintln(stderr, "usage: du [-workers n] [PATH...]")
		flags.PrintDefaults()
	}
	workers := flags.Int("workers", 16, "read `n` folders at a time")
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return 0
	case err != nil:
		return 2
	case *workers < 1 || *workers > maxWorkers:
		fmt.Fprintf(stderr, "du: -workers is %d, but must be from 1 to %d\n", *workers, maxWorkers)
		return 2
	}
	paths := flags.Args()
	if len(paths) == 0 {
		paths = []string{"."}
	}

	var mu sync.Mutex
	report := func(err error) {
		mu.Lock()
		defer mu.Unlock()
		fmt.Fprintln(stderr, "du:", err)
		status = 1
	}
	for _, path := range paths {
		total, err := measure(ctx, path, *workers, report)
		if ctx.Err() != nil {
			fmt.Fprintln(stderr, "du: interrupted")
			return statusInterrupted
		}
		if err == nil {
			_, err = fmt.Fprintf(stdout, "%d bytes\t%d files\t%d folders\t%s\n",
				total.bytes, total.files, total.folders, path)
		}
		if err != nil {
			report(err)
		}
	}
	return status
}
