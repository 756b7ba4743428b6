package main

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// A benchmark is every run of one system on one case. The system is the last part of the name in go test -bench, or
// where several take turns under one name, the start of a unit such as "mutex-ns/op".
type benchmark struct {
	onCase, system string
	values         map[string][]float64 // by unit
}

// median returns false if the benchmark does not report that unit.
func (b benchmark) median(unit string) (float64, bool) {
	values := slices.Sorted(slices.Values(b.values[unit]))
	if len(values) == 0 {
		return 0, false
	}
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2, true
}

// time returns nanoseconds per item where an operation has many, and otherwise per operation.
func (b benchmark) time() float64 {
	ns, ok := b.median("ns/item")
	if !ok {
		ns, _ = b.median("ns/op")
	}
	return ns
}

// parseBenchmarks reads the output of go test -bench, run with so many Ps.
func parseBenchmarks(output string, procs int) (all []benchmark, err error) {
	for line := range strings.Lines(output) {
		fields := strings.Fields(line)
		if len(fields) < 4 || !strings.HasPrefix(line, "Benchmark") {
			continue
		}
		name := strings.TrimPrefix(fields[0], "Benchmark")
		if procs > 1 {
			name = strings.TrimSuffix(name, fmt.Sprint("-", procs))
		}
		for pair := fields[2:]; len(pair) >= 2; pair = pair[2:] {
			value, err := strconv.ParseFloat(pair[0], 64)
			if err != nil {
				return nil, fmt.Errorf("benchmark %s: %w", name, err)
			}
			onCase, system, unit := identify(name, pair[1])
			i := slices.IndexFunc(all, func(b benchmark) bool { return b.onCase == onCase && b.system == system })
			if i < 0 {
				i, all = len(all), append(all, benchmark{onCase, system, map[string][]float64{}})
			}
			all[i].values[unit] = append(all[i].values[unit], value)
		}
	}
	if len(all) == 0 {
		return nil, errors.New("the output holds no benchmark")
	}
	return all, nil
}

// unitsOfTurns are those that systems which take turns report.
var unitsOfTurns = []string{"ns/op", "B/op", "wakes/op"}

// identify says what a figure measures, given the name and the unit that were printed with it.
func identify(name, printed string) (onCase, system, unit string) {
	parts := strings.Split(name, "/")
	for _, unit := range unitsOfTurns {
		if system, ok := strings.CutSuffix(printed, "-"+unit); ok {
			return strings.Join(parts, ", "), system, unit
		}
	}
	_, system, _ = strings.Cut(parts[len(parts)-1], "=")
	return strings.Join(parts[:len(parts)-1], ", "), system, printed
}

func ofBenchmarks(arrange func([]benchmark) (*table, error)) layout {
	return func(output string) (string, error) {
		all, err := parseBenchmarks(output, runtime.GOMAXPROCS(0))
		if err != nil {
			return "", err
		}
		t, err := arrange(all)
		if err != nil {
			return "", err
		}
		return t.String(), nil
	}
}

// findOurs returns the benchmark of a case whose system has one of these names.
func findOurs(all []benchmark, onCase string, names ...string) (benchmark, error) {
	i := slices.IndexFunc(all, func(b benchmark) bool { return b.onCase == onCase && slices.Contains(names, b.system) })
	if i < 0 {
		return benchmark{}, fmt.Errorf("benchmark %s has no system named %s", onCase, strings.Join(names, " or "))
	}
	return all[i], nil
}

// byCase has a row per case and a column per system, with the ratio of ours to each.
func byCase(name string) func([]benchmark) (*table, error) {
	return func(all []benchmark) (*table, error) {
		t := newTable("benchmark")
		for _, b := range all {
			ours, err := findOurs(all, b.onCase, name)
			if err != nil {
				return nil, err
			}
			t.set(b.onCase, name, figure(ours.time()))
			if b.system != name {
				t.set(b.onCase, b.system, beside(b.time(), speedup(ours.time(), b.time())))
			}
		}
		return t, nil
	}
}

// overChannel has a row per case and a column per system, with the channel's figure over that of each.
func overChannel(all []benchmark) (*table, error) {
	t := newTable("case")
	for _, b := range all {
		for _, unit := range unitsOfTurns {
			value, ok := b.median(unit)
			if !ok {
				continue
			}
			channel, err := findOurs(all, b.onCase, "chan")
			if err != nil {
				return nil, err
			}
			_, row, _ := strings.Cut(b.onCase, ", ")
			row += ", " + strings.TrimSuffix(unit, "/op")
			if rival, _ := channel.median(unit); b.system == "chan" {
				t.set(row, b.system, figure(value))
			} else {
				t.set(row, b.system, beside(value, speedup(value, rival)))
			}
		}
	}
	return t, nil
}

// bySystem has a row per case and system, for cases that have few systems in common.
func bySystem(names ...string) func([]benchmark) (*table, error) {
	return func(all []benchmark) (*table, error) {
		t := newTable("benchmark")
		for _, b := range all {
			ours, err := findOurs(all, b.onCase, names...)
			if err != nil {
				return nil, err
			}
			row := b.onCase + ", " + b.system
			t.set(row, "ns", figure(b.time()))
			if bytes, ok := b.median("scratch-B"); ok {
				t.set(row, "bytes per consumer", fmt.Sprintf("%.0f", bytes))
			}
			if share, ok := b.median("own-%"); ok {
				t.set(row, "own items", fmt.Sprintf("%.0f%%", share))
			}
			if b.system != ours.system {
				t.set(row, "ratio", speedup(ours.time(), b.time()))
			}
		}
		return t, nil
	}
}
