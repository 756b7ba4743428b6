package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shoal/shoal/internal/peers/rivals"
	"github.com/shoal/shoal/internal/workload"
	"github.com/shoal/shoal/internal/workload/catalog"
)

type suite struct {
	name, about string
	workloads   []workload.Spec
	contenders  []workload.Contender
}

func suites(moodycamel workload.Contender) []suite {
	oneToOne := workload.Spec{Producers: 1, Consumers: 1}
	thesis := []workload.Spec{oneToOne}
	for _, s := range catalog.Suites() {
		if s.Name == "papers" {
			thesis = append(thesis, s.Workloads...)
		}
	}
	ours := []workload.Contender{workload.Channel(), workload.Pool()}
	theirs := []workload.Contender{rivals.Mutex(), rivals.Xsync(), rivals.LSCQ(), moodycamel}
	return []suite{{
		name: "rivals", about: "other people's queues, one item per call",
		workloads: []workload.Spec{
			oneToOne,
			{Producers: 1, Consumers: 1, Kind: workload.PointerItems},
			{Producers: 1, Consumers: 1, Kind: workload.WideItems},
			{Producers: 8, Consumers: 8},
			{Producers: 1, Consumers: 8},
			{Producers: 8, Consumers: 1},
		},
		contenders: slices.Concat(ours, theirs),
	}, {
		name: "baselines", about: "what the SALSA thesis compares with, on the papers' workloads",
		workloads:  thesis,
		contenders: slices.Concat(ours, rivals.Baselines()),
	}}
}

// chooseSuite returns what the flags leave of one suite.
func chooseSuite(all []suite, name, workloads, pools string) (s suite, err error) {
	if s, err = find("-suite", name, all, func(s suite) string { return s.name }); err != nil {
		return s, err
	}
	if s.workloads, err = choose("-workload", workloads, s.workloads, workload.Spec.Name); err != nil {
		return s, err
	}
	s.contenders, err = choose("-pool", pools, s.contenders, func(c workload.Contender) string { return c.Name })
	return s, err
}

// choose returns what a list of names stands for. The empty list stands for all.
func choose[T any](flagName, list string, all []T, name func(T) string) ([]T, error) {
	if list == "" {
		return all, nil
	}
	var chosen []T
	for wanted := range strings.SplitSeq(list, ",") {
		found, err := find(flagName, strings.TrimSpace(wanted), all, name)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, found)
	}
	return chosen, nil
}

func find[T any](flagName, wanted string, all []T, name func(T) string) (none T, err error) {
	var names []string
	for _, each := range all {
		if name(each) == wanted {
			return each, nil
		}
		names = append(names, name(each))
	}
	return none, fmt.Errorf("invalid value %q for flag %s: want one of %s", wanted, flagName, strings.Join(names, ", "))
}
