//go:build shoalsim

package main

import (
	"flag"
	"fmt"
	"os"
	"strconv"
	"strings"
)

type options struct {
	explain  string
	machine  machine
	lockstep bool
	work     int
}

func main() {
	var o options
	flag.StringVar(&o.explain, "explain", "", "list the source lines behind the counts of this `pool`, in one run")
	flag.IntVar(&o.machine.threads, "threads", maxThreads, "threads for -explain")
	flag.IntVar(&o.machine.nodes, "nodes", 1, "nodes for -explain")
	flag.BoolVar(&o.lockstep, "lockstep", false, "let every access and pause take one step (much slower)")
	flag.IntVar(&o.work, "work", 0, "`pauses` before each put, which leave the consumers hungry")
	flag.Parse()
	text, err := report(o)
	if err == nil {
		_, err = os.Stdout.WriteString(text)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "traffic:", err)
		os.Exit(1)
	}
}

func report(o options) (string, error) {
	c := realistic
	if o.lockstep {
		c = lockstep
	}
	c.work = o.work
	if o.explain == "" {
		compared, detailed := []subject{withoutHandles, inOrder, mutexSlice}, []subject{withHandles, withoutHandles}
		return tables(subjects, compared, detailed, []int{2, 4, 8, 16, 32, maxThreads}, c)
	}
	if !o.machine.valid() {
		return "", fmt.Errorf("-threads %d -nodes %d: threads must be even, at most %d, and at least two for each node",
			o.machine.threads, o.machine.nodes, maxThreads)
	}
	var names []string
	for _, s := range subjects {
		if s.name == o.explain {
			return explain(experiment{subject: s, machine: o.machine, costs: c})
		}
		names = append(names, strconv.Quote(s.name))
	}
	return "", fmt.Errorf("-explain %q: the pools are %s", o.explain, strings.Join(names, ", "))
}
