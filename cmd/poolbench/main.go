// Poolbench measures shoal's pools beside a buffered channel, on this machine.
//
// With no arguments it takes about ten seconds. It says which instructions, fence and NUMA back end are in use, and
// prints the headline workloads. Every run checks that each item arrived exactly once.
//
//	go run ./cmd/poolbench
//	go run ./cmd/poolbench -list
//	go run ./cmd/poolbench -producers 4 -consumers 16 -capacity 1024
//	go run ./cmd/poolbench -suite grid,latency -json
//	go run ./cmd/poolbench -workload '1:1*' -pool 'chan,salsa*'
//	go run ./cmd/poolbench -workload 8:8 -pool shoal -duration 5s -cpuprofile cpu.prof
//
// The flag -h lists the flags. The exit status is 0 on success, 1 if a run fails, 2 for a bad argument, and 130 after
// an interrupt, which still prints the workloads that were finished.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/pprof"

	"github.com/shoal/shoal/internal/workload"
	"github.com/shoal/shoal/internal/workload/report"
)

const (
	exitOK          = 0
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop) // a second interrupt ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run is the whole command, and returns its exit status. The end of ctx is an interrupt.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	opts, err := parseFlags(args, stdout)
	if errors.Is(err, flag.ErrHelp) {
		return exitOK
	}
	var plan []section
	if err == nil {
		plan, err = makePlan(opts)
	}
	if err != nil {
		fmt.Fprintf(stderr, "poolbench: %v\nRun poolbench -h for the flags, or -list for the names.\n", err)
		return exitUsage
	}

	if opts.list {
		err = list(stdout, plan)
	} else {
		err = profile(opts.cpuProfile, func() error { return measure(ctx, plan, opts, stdout, stderr) })
	}
	switch {
	case err == nil:
		return exitOK
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "poolbench: interrupted")
		return exitInterrupted
	}
	fmt.Fprintf(stderr, "poolbench: %v\n", err)
	return exitFailed
}

// profile calls work, under a CPU profile unless path is empty.
func profile(path string, work func() error) (err error) {
	if path == "" {
		return work()
	}
	file, err := os.Create(path)
	if err != nil {
		return fmt.Errorf("-cpuprofile: %w", err)
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	if err := pprof.StartCPUProfile(file); err != nil {
		return fmt.Errorf("-cpuprofile: %w", err)
	}
	defer pprof.StopCPUProfile()
	return work()
}

// measure runs the plan. Tables are printed as they fill, and JSON at the end.
func measure(ctx context.Context, plan []section, opts options, stdout, stderr io.Writer) (err error) {
	results, text := report.New(), stdout
	if opts.json {
		text = io.Discard
		defer func() { err = errors.Join(err, results.WriteJSON(stdout)) }()
	}
	if _, err := fmt.Fprint(text, results.Machine); err != nil {
		return err
	}

	specs := workloadsOf(plan)
	status := newProgress(stderr, len(specs))
	for _, s := range plan {
		table := report.NewTable(text, s.Workloads, s.contenders)
		if err := table.WriteHeading(s.Name + ": " + s.About); err != nil {
			return err
		}
		for _, spec := range s.Workloads {
			rows, err := workload.Compare(ctx, spec, s.contenders,
				workload.Options{Duration: opts.duration, Progress: status.begin(spec.Name())})
			status.clear()
			if err != nil {
				return err
			}
			results.Add(s.Name, spec, rows)
			if err := table.WriteRows(spec, rows); err != nil {
				return err
			}
		}
	}
	_, err = fmt.Fprint(text, report.Legend(specs))
	return err
}
