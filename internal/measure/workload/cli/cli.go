// Package cli is the command line that poolbench and peerbench share. The tests of poolbench cover it.
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"

	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/internal/measure/workload/catalog"
	"github.com/shoal/shoal/internal/measure/workload/report"
)

// The exit statuses.
const (
	ExitOK          = 0
	ExitFailed      = 1
	ExitUsage       = 2
	ExitInterrupted = 130
)

// A Command measures contenders on suites of workloads.
type Command struct {
	Name, About string          // About is a sentence for -h
	Suites      []catalog.Suite // the first runs by default
	Contenders  []workload.Contender
	Everyday    bool // adds the suite of package everyday, whose short form runs by default
}

// Main calls run with the process's arguments, its streams and a context that an interrupt ends, and then exits.
func Main(run func(ctx context.Context, args []string, stdout, stderr io.Writer) int) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop) // a second interrupt ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// Run is the whole command, and returns its exit status. The end of ctx is an interrupt.
func (c Command) Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	opts, err := c.parseFlags(args, stdout)
	if errors.Is(err, flag.ErrHelp) {
		return ExitOK
	}
	var p plan
	if err == nil {
		p, err = c.makePlan(opts)
	}
	if err != nil {
		fmt.Fprintf(stderr, "%s: %v\nRun %[1]s -h for the flags, or -list for the names.\n", c.Name, err)
		return ExitUsage
	}

	if opts.list {
		err = p.list(stdout)
	} else {
		err = p.measure(ctx, opts, stdout, stderr)
	}
	switch {
	case err == nil:
		return ExitOK
	case ctx.Err() != nil:
		fmt.Fprintf(stderr, "%s: interrupted\n", c.Name)
		return ExitInterrupted
	}
	fmt.Fprintf(stderr, "%s: %v\n", c.Name, err)
	return ExitFailed
}

// measure runs the plan. Tables are printed as they fill, and JSON at the end.
func (p plan) measure(ctx context.Context, opts options, stdout, stderr io.Writer) (err error) {
	results, text := report.New(), stdout
	if opts.json {
		text = io.Discard
		defer func() { err = errors.Join(err, results.WriteJSON(stdout)) }()
	}
	if _, err := fmt.Fprint(text, results.Machine); err != nil {
		return err
	}

	specs := p.workloads()
	status := newProgress(stderr, len(specs))
	if p.everyday != nil {
		status.total += len(p.everyday.cells)
		if err := p.everyday.measure(ctx, results, text, status); err != nil || len(specs) == 0 {
			return err
		}
	}
	for _, s := range p.sections {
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
