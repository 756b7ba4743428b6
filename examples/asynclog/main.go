// Asynclog shows a log/slog handler that never makes its callers wait for the output.
//
//	go run ./examples/asynclog N
//
// Four goroutines log N records each, as JSON on standard output. The handler writes them in batches, by size or by
// time, and drops the oldest if the output falls behind. How many it dropped is printed on standard error.
package main

import (
	"fmt"
	"io"
	"log/slog"
	"os"
	"strconv"
	"sync"
	"time"
)

const loggers = 4

var usual = Limits{Capacity: 2048, Batch: 512, Linger: 50 * time.Millisecond}

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

// run is the whole command, and returns its exit status.
func run(args []string, stdout, stderr io.Writer) int {
	if len(args) != 1 {
		fmt.Fprintln(stderr, "usage: asynclog N")
		return 2
	}
	records, err := strconv.Atoi(args[0])
	if err != nil || records < 0 {
		fmt.Fprintf(stderr, "asynclog: N is %q, but must be a number from 0 up\n", args[0])
		return 2
	}
	dropped, err := logAll(stdout, records)
	if err != nil {
		fmt.Fprintln(stderr, "asynclog:", err)
		return 1
	}
	fmt.Fprintf(stderr, "dropped %d of %d records\n", dropped, loggers*records)
	return 0
}

func logAll(w io.Writer, records int) (dropped uint64, err error) {
	handler, err := NewHandler(w, usual)
	if err != nil {
		return 0, err
	}
	var wg sync.WaitGroup
	for id := range loggers {
		wg.Go(func() {
			log := slog.New(handler).With("logger", id)
			for n := range records {
				log.Info("working", "step", n)
			}
		})
	}
	wg.Wait()
	err = handler.Close()
	return handler.Dropped(), err
}
