package cli

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/shoal/shoal/internal/measure/workload"
)

const (
	defaultDuration = time.Second
	maxDuration     = time.Hour
)

type options struct {
	suites, workloads, pools       []string // patterns; nil leaves the choice to the defaults
	producers, consumers, capacity *int     // nil leaves each workload's own
	bind                           workload.Binding
	duration                       time.Duration
	seed                           uint64 // of the everyday suite
	cells                          *int   // in each of its bands
	json, list                     bool
}

const usage = `usage: %s [flags]

%s With no flags it runs %s.
Names are separated by commas, and * in a name matches anything.

`

// parseFlags returns flag.ErrHelp after writing the usage to help, if that was asked for.
func (c Command) parseFlags(args []string, help io.Writer) (options, error) {
	opts := options{duration: defaultDuration, seed: rand.Uint64N(1e6)}
	flags := flag.NewFlagSet(c.Name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)

	flags.Func("suite", "run the suites with these `names` (default "+c.Suites[0].Name+")", names(&opts.suites))
	flags.Func("workload", "run only the workloads with these `names`, from any suite unless -suite is given",
		names(&opts.workloads))
	flags.Func("pool", "measure the pools with these `names`; ratios are to the first (default: each suite's own)",
		names(&opts.pools))
	flags.BoolVar(&opts.list, "list", false, "list the suites, workloads and pools, and measure nothing")
	flags.Func("producers", "use `n` producers in every workload", number(&opts.producers, 1, workload.MaxGoroutines))
	flags.Func("consumers", "use `n` consumers in every workload", number(&opts.consumers, 1, workload.MaxGoroutines))
	flags.Func("capacity", "use a capacity of `n` items in every workload; 0 is unbounded",
		number(&opts.capacity, 0, workload.MaxCapacity))
	flags.Func("bind", "bind each goroutine to a `place`: cpu or node", opts.setBind)
	flags.Func("duration", "measure each workload's first pool for about this `time` (default 1s)", opts.setDuration)
	flags.BoolVar(&opts.json, "json", false, "print JSON instead of tables")

	usual := "the " + c.Suites[0].Name + " suite"
	if c.Everyday {
		usual = "a short everyday suite, and " + usual
		flags.Func("seed", "draw the everyday suite's programs from this `number` (default: a random one)", opts.setSeed)
		flags.Func("cells", fmt.Sprintf("draw `n` programs for each band of the everyday suite (default %d)", fullCells),
			number(&opts.cells, 1, maxCells))
	}

	err := flags.Parse(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprintf(help, usage, c.Name, c.About, usual)
		flags.SetOutput(help)
		flags.PrintDefaults()
	case err != nil:
	case flags.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case opts.list && opts.json:
		err = errors.New("-list and -json cannot be used together")
	}
	return opts, err
}

func names(into *[]string) func(string) error {
	return func(value string) error {
		for name := range strings.SplitSeq(value, ",") {
			*into = append(*into, strings.TrimSpace(name))
		}
		return nil
	}
}

func number(into **int, least, most int) func(string) error {
	return func(value string) error {
		n, err := strconv.Atoi(value)
		if err != nil || n < least || n > most {
			return fmt.Errorf("want a whole number from %d to %d", least, most)
		}
		*into = &n
		return nil
	}
}

func (o *options) setBind(value string) error {
	o.bind = workload.Binding(value)
	if o.bind != workload.BindCPU && o.bind != workload.BindNode {
		return fmt.Errorf("want %s or %s", workload.BindCPU, workload.BindNode)
	}
	return nil
}

func (o *options) setDuration(value string) (err error) {
	o.duration, err = time.ParseDuration(value)
	if err != nil || o.duration <= 0 || o.duration > maxDuration {
		return errors.New("want a time above 0 and up to 1h, such as 500ms or 2s")
	}
	return nil
}

func (o *options) setSeed(value string) (err error) {
	if o.seed, err = strconv.ParseUint(value, 10, 64); err != nil {
		return errors.New("want a whole number, 0 or more")
	}
	return nil
}

// setsWorkloads reports whether a flag picks workloads or changes them.
func (o *options) setsWorkloads() bool {
	return o.workloads != nil || o.producers != nil || o.consumers != nil || o.capacity != nil || o.bind != ""
}

// adjust returns the workload as the flags change it.
func (o *options) adjust(spec workload.Spec) workload.Spec {
	if o.producers != nil {
		spec.Producers = *o.producers
	}
	if o.consumers != nil && spec.Shape != workload.Alternate {
		spec.Consumers = *o.consumers
	}
	if o.capacity != nil {
		spec.Capacity = *o.capacity
	}
	spec.Bind = o.bind
	return spec
}
