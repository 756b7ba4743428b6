package cli

import (
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/internal/measure/workload/catalog"
)

// A section is one table: what the flags leave of a suite, and whom to measure on it.
type section struct {
	catalog.Suite
	contenders []workload.Contender
}

// A plan is what to measure, in this order.
type plan struct {
	everyday *everydayPlan // or nil
	sections []section
}

func (c Command) makePlan(opts options) (p plan, err error) {
	suites, err := c.chooseWorkloads(opts)
	if err != nil {
		return p, err
	}
	contenders, err := choose("-pool", opts.pools, c.Contenders, contenderName)
	if err != nil {
		return p, err
	}

	for _, suite := range suites {
		if suite.Name == everydaySuite.Name {
			p.everyday = planEveryday(opts, contenders)
			continue
		}
		s := section{suite, contenders}
		if opts.pools == nil {
			s.contenders = suite.Among(c.Contenders)
		}
		s.Workloads = nil
		for _, spec := range suite.Workloads {
			spec = opts.adjust(spec)
			if err := spec.Validate(); err != nil {
				return p, fmt.Errorf("workload %s: %w", spec.Name(), err)
			}
			supported := slices.ContainsFunc(s.contenders, func(w workload.Contender) bool { return w.Supports(spec) })
			if supported && !slices.Contains(s.Workloads, spec) {
				s.Workloads = append(s.Workloads, spec)
			}
		}
		if len(s.Workloads) > 0 {
			p.sections = append(p.sections, s)
		}
	}
	switch {
	case p.everyday != nil || len(p.sections) > 0:
		return p, nil
	case len(suites) == 1 && suites[0].Name == everydaySuite.Name:
		return p, errors.New("the everyday suite draws its own workloads, by -seed and -cells, for chan, fifo and shoal")
	}
	return p, errors.New("no pool of -pool can run these workloads: try a bag's -over form, shoal or chan")
}

// chooseWorkloads returns the chosen suites, each with only its chosen workloads.
func (c Command) chooseWorkloads(opts options) (suites []catalog.Suite, err error) {
	if c.Everyday {
		suites = append(suites, everydaySuite)
	}
	usual := len(suites) + 1
	suites = append(suites, c.Suites...)
	switch {
	case opts.suites != nil:
		suites, err = choose("-suite", opts.suites, suites, func(s catalog.Suite) string { return s.Name })
	case opts.workloads == nil && !opts.list:
		suites = suites[:usual]
	}
	if err != nil || opts.workloads == nil {
		return suites, err
	}

	var all []workload.Spec
	for _, suite := range suites {
		all = append(all, suite.Workloads...)
	}
	wanted, err := choose("-workload", opts.workloads, all, workload.Spec.Name)
	for i := range suites {
		suite := &suites[i]
		suite.Workloads = slices.DeleteFunc(slices.Clone(suite.Workloads), func(s workload.Spec) bool {
			return !slices.Contains(wanted, s)
		})
		if opts.suites == nil { // a workload of several suites runs in the first alone
			wanted = slices.DeleteFunc(wanted, func(s workload.Spec) bool {
				return slices.Contains(suite.Workloads, s)
			})
		}
	}
	return suites, err
}

// choose returns what the patterns match, once each and in the patterns' order. Each pattern must match something.
func choose[T any](flagName string, patterns []string, all []T, name func(T) string) ([]T, error) {
	var chosen []T
	seen := map[string]bool{}
	for _, pattern := range patterns {
		found := false
		for _, candidate := range all {
			matches, err := path.Match(pattern, name(candidate))
			if err != nil {
				return nil, fmt.Errorf("invalid value %q for flag %s: %w", pattern, flagName, err)
			}
			if matches && !seen[name(candidate)] {
				seen[name(candidate)] = true
				chosen = append(chosen, candidate)
			}
			found = found || matches
		}
		if !found {
			return nil, fmt.Errorf("invalid value %q for flag %s: nothing has that name", pattern, flagName)
		}
	}
	return chosen, nil
}

func contenderName(c workload.Contender) string { return c.Name }

func (p plan) workloads() (specs []workload.Spec) {
	for _, s := range p.sections {
		specs = append(specs, s.Workloads...)
	}
	return specs
}

// list writes the plan's names.
func (p plan) list(w io.Writer) error {
	var text strings.Builder
	if p.everyday != nil {
		p.everyday.list(&text)
	}
	for _, s := range p.sections {
		fmt.Fprintf(&text, "%s: %s\n", s.Name, s.About)
		writeNames(&text, "workloads", s.Workloads, workload.Spec.Name)
		writeNames(&text, "pools", s.contenders, contenderName)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// writeNames writes the names after a label, in lines that fit a terminal.
func writeNames[T any](text *strings.Builder, label string, all []T, name func(T) string) {
	const indent, width = 12, 100
	line := fmt.Sprintf("  %-*s", indent-2, label)
	for _, each := range all {
		if len(line)+len(name(each)) >= width {
			text.WriteString(line + "\n")
			line = strings.Repeat(" ", indent)
		}
		line += " " + name(each)
	}
	text.WriteString(line + "\n")
}
