// Peerbench measures shoal and a channel beside other people's queues, and beside the pools that the SALSA thesis
// compares with. Its engine, tables and JSON are poolbench's.
//
//	go -C internal/peers run ./cmd/peerbench
//	go -C internal/peers run ./cmd/peerbench -suite baselines -json
//	go -C internal/peers run ./cmd/peerbench -workload 1:1 -pool shoal,moodycamel
//
// The exit status is 0 on success, 1 if a run fails or is interrupted, and 2 for a bad argument.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"time"

	"github.com/shoal/shoal/internal/peers/rivals"
	"github.com/shoal/shoal/internal/workload"
	"github.com/shoal/shoal/internal/workload/report"
)

const (
	exitOK     = 0
	exitFailed = 1
	exitUsage  = 2
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop) // a second interrupt ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run is the whole command, and returns its exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	flags := flag.NewFlagSet("peerbench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	var (
		suiteName = flags.String("suite", "rivals", "run the suite with this `name`: rivals or baselines")
		workloads = flags.String("workload", "", "run only the workloads with these `names`, separated by commas")
		pools     = flags.String("pool", "", "measure only the pools with these `names`; ratios are to the first")
		duration  = flags.Duration("duration", time.Second, "measure each workload's first pool for about this `time`")
		asJSON    = flags.Bool("json", false, "print JSON instead of a table")
	)
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return exitOK
	} else if err != nil {
		return exitUsage
	}

	var moodycamel rivals.Moodycamel
	s, err := chooseSuite(suites(moodycamel.Contender()), *suiteName, *workloads, *pools)
	switch {
	case flags.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case *duration <= 0 || *duration > time.Hour:
		err = fmt.Errorf("-duration %v: want a time above 0 and up to 1h", *duration)
	}
	if err != nil {
		fmt.Fprintf(stderr, "peerbench: %v\n", err)
		return exitUsage
	}

	// Unless it was asked for by name, a missing moodycamel does not keep the others from being measured.
	if i := slices.IndexFunc(s.contenders, isExternal); i >= 0 && *pools == "" {
		if err := rivals.CheckMoodycamel(ctx); err != nil {
			fmt.Fprintf(stderr, "peerbench: leaving out moodycamel: %v\n", err)
			s.contenders = slices.Delete(s.contenders, i, i+1)
		}
	}
	if err := errors.Join(measure(ctx, s, *duration, *asJSON, stdout), moodycamel.Close()); err != nil {
		fmt.Fprintf(stderr, "peerbench: %v\n", err)
		return exitFailed
	}
	return exitOK
}

func isExternal(c workload.Contender) bool { return c.External != nil }

// measure runs the suite. The table is printed as it fills, and JSON at the end.
func measure(ctx context.Context, s suite, duration time.Duration, asJSON bool, stdout io.Writer) error {
	results, text := report.New(), stdout
	if asJSON {
		text = io.Discard
	}
	fmt.Fprint(text, results.Machine) // if this fails, so does the heading
	table := report.NewTable(text, s.workloads, s.contenders)
	if err := table.WriteHeading(s.name + ": " + s.about); err != nil {
		return err
	}
	for _, spec := range s.workloads {
		rows, err := workload.Compare(ctx, spec, s.contenders, workload.Options{Duration: duration})
		if err != nil {
			return err
		}
		results.Add(s.name, spec, rows)
		if err := table.WriteRows(spec, rows); err != nil {
			return err
		}
	}
	if asJSON {
		return results.WriteJSON(stdout)
	}
	_, err := fmt.Fprint(text, report.Legend(s.workloads))
	return err
}
