//go:build shoalsim

package main

import (
	"fmt"
	"path"
	"runtime"
	"slices"
	"strings"
)

// A blame holds counts by the call stack that caused them.
type blame map[callers]counts

type callers [12]uintptr

func (b blame) add(n counts) {
	var stack callers
	runtime.Callers(3, stack[:]) // without Callers, add and flow.observe
	total := b[stack]
	total.add(n)
	b[stack] = total
}

// byPlace merges the stacks that have the same place.
func (b blame) byPlace() map[string]counts {
	places := map[string]counts{}
	for stack, n := range b {
		place := stack.place()
		n.add(places[place])
		places[place] = n
	}
	return places
}

// place names the three innermost lines outside the simulator and its hooks.
func (c callers) place() string {
	var lines []string
	frames := runtime.CallersFrames(c[:])
	for more := true; more && len(lines) < 3; {
		var f runtime.Frame
		f, more = frames.Next()
		if dir := path.Base(path.Dir(f.File)); !slices.Contains([]string{"sim", "sched", "atomics", "inline", "."}, dir) {
			lines = append(lines, fmt.Sprintf("%s/%s:%d", dir, path.Base(f.File), f.Line))
		}
	}
	return strings.Join(lines, " < ")
}
