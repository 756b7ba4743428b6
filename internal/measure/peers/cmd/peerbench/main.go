// Peerbench measures shoal and a channel beside other people's queues, and beside the pools that the SALSA thesis
// compares with. Its flags, output and exit statuses are poolbench's.
//
//	go -C internal/measure/peers run ./cmd/peerbench
//	go -C internal/measure/peers run ./cmd/peerbench -suite baselines -json
//	go -C internal/measure/peers run ./cmd/peerbench -workload 1:1 -pool shoal,moodycamel
package main

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/shoal/shoal/internal/measure/peers/rivals"
	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/internal/measure/workload/catalog"
	"github.com/shoal/shoal/internal/measure/workload/cli"
)

func main() { cli.Main(run) }

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	contenders := slices.Concat(
		[]workload.Contender{workload.Channel(), workload.Pool(), workload.Fifo(), rivals.Mutex(), rivals.LSCQ()},
		rivals.Xsync(),
	)
	cpp := rivals.CppQueues()
	for _, queue := range cpp {
		if err := queue.Check(ctx); err != nil {
			fmt.Fprintf(stderr, "peerbench: leaving out %s: %v\n", queue.Contender().Name, err)
		} else {
			contenders = append(contenders, queue.Contender())
		}
	}
	status := cli.Command{
		Name: "peerbench", About: "Peerbench measures shoal beside other queues and pools.",
		Suites: suites(), Contenders: append(contenders, rivals.Baselines()...),
	}.Run(ctx, args, stdout, stderr)
	for _, queue := range cpp {
		if err := queue.Close(); err != nil && status == cli.ExitOK {
			fmt.Fprintf(stderr, "peerbench: %v\n", err)
			status = cli.ExitFailed
		}
	}
	return status
}

func suites() []catalog.Suite {
	oneToOne := workload.Spec{Producers: 1, Consumers: 1}
	thesis := []workload.Spec{oneToOne}
	for _, s := range catalog.Suites() {
		if s.Name == "papers" {
			thesis = append(thesis, s.Workloads...)
		}
	}
	var ordered []workload.Spec
	for _, capacity := range []int{0, 4096} {
		for _, shape := range [][2]int{{1, 1}, {4, 1}, {4, 4}} {
			ordered = append(ordered, workload.Spec{Producers: shape[0], Consumers: shape[1], Capacity: capacity})
		}
	}
	return []catalog.Suite{{
		Name: "rivals", About: "other people's queues, one item per call", Group: workload.Rivals,
		Workloads: []workload.Spec{
			oneToOne,
			{Producers: 1, Consumers: 1, Kind: workload.PointerItems},
			{Producers: 1, Consumers: 1, Kind: workload.WideItems},
			{Producers: 8, Consumers: 8},
			{Producers: 1, Consumers: 8},
			{Producers: 8, Consumers: 1},
		},
	}, {
		Name: "ordered", About: "the shapes that queues in exact order are made for", Group: workload.Rivals,
		Workloads: ordered,
	}, {
		Name: "baselines", About: "what the SALSA thesis compares with, on the papers' workloads", Group: workload.Bags,
		Workloads: thesis,
	}}
}
