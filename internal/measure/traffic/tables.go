//go:build shoalsim

package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

const (
	maxNodes  = 8
	maxPlaces = 25
	// slowWork is the pauses of a slow producer before each put.
	slowWork = 10
)

var countNames = []string{
	"read-modify-writes", "failed", "lines that change owner", "that change node", "interrupts", "sum",
}

// A page is Markdown text.
type page struct{ strings.Builder }

func (p *page) row(cells ...string) { p.WriteString("| " + strings.Join(cells, " | ") + " |\n") }

// table begins a table whose first column holds names, and whose others hold numbers.
func (p *page) table(title string, columns ...string) {
	if p.Len() > 0 {
		p.WriteString("\n")
	}
	p.WriteString("### " + title + "\n\n")
	p.row(columns...)
	p.WriteString("| --- |" + strings.Repeat(" ---: |", len(columns)-1) + "\n")
}

// breakDown adds a row that ends with the columns of countNames: n, per item of r.
func (p *page) breakDown(r result, n counts, cells ...string) {
	for _, count := range []int{n.updates, n.failed, n.moves, n.crossings, n.interrupts, n.sum()} {
		cells = append(cells, fmt.Sprintf("%.3f", r.perItem(count)))
	}
	p.row(cells...)
}

// A survey runs each experiment once, however many tables show it.
type survey struct {
	page
	threads []int
	costs   costs
	results map[surveyKey]result
}

type surveyKey struct {
	subject string
	machine machine
	costs   costs
}

// tables returns the sums of all subjects, the times and funnels of those in compared, and for those in detailed
// the break-down and the sums with slow producers.
func tables(all, compared, detailed []subject, threads []int, c costs) (string, error) {
	s := &survey{threads: threads, costs: c, results: map[surveyKey]result{}}
	on := func(nodes int) func(int) machine {
		return func(threads int) machine { return machine{threads, min(nodes, threads/2)} }
	}
	sum := func(r result) float64 { return r.perItem(r.sum()) }
	cycles := func(r result) float64 { return float64(r.ticks) / float64(r.gets) }
	// A funnel's producers share one warm-up, which is too little for those that each need a long one.
	funnelled := slices.DeleteFunc(slices.Clone(compared), func(s subject) bool { return s.warmUp == longWarmUp })
	for _, g := range []grid{
		{"sum per item, on one node", "threads", all, on(1), sum},
		{fmt.Sprintf("sum per item, on a node for every two threads, up to %d", maxNodes), "threads", all, on(maxNodes), sum},
		{"cycles from one item to the next, on one node", "threads", compared, on(1), cycles},
		{"sum per item, with one consumer", "producers", funnelled, funnel, sum},
	} {
		if err := s.draw(g); err != nil {
			return "", err
		}
	}
	for _, sub := range detailed {
		if err := s.details(sub); err != nil {
			return "", err
		}
	}
	s.costs.work += slowWork
	s.threads = []int{threads[0], threads[len(threads)-1]} // these runs take long
	title := fmt.Sprintf("sum per item, on one node, with %d pauses before each put", s.costs.work)
	err := s.draw(grid{title, "threads", detailed, on(1), sum})
	return s.String(), err
}

func (s *survey) measure(sub subject, m machine) (r result, err error) {
	key := surveyKey{sub.name, m, s.costs}
	r, known := s.results[key]
	if !known {
		r, err = experiment{subject: sub, machine: m, costs: s.costs}.run()
		s.results[key] = r
	}
	return r, err
}

// A grid is a table of one figure, with a row for each subject and a column for each size of machine.
type grid struct {
	title, size string
	subjects    []subject
	machine     func(size int) machine
	figure      func(result) float64
}

func (s *survey) draw(g grid) error {
	columns := []string{g.size}
	for _, threads := range s.threads {
		columns = append(columns, strconv.Itoa(threads))
	}
	s.table("Simulated "+g.title, columns...)
	for _, sub := range g.subjects {
		cells := []string{sub.name}
		for _, threads := range s.threads {
			r, err := s.measure(sub, g.machine(threads))
			if err != nil {
				return err
			}
			cells = append(cells, fmt.Sprintf("%.2f", g.figure(r)))
		}
		s.row(cells...)
	}
	return nil
}

// details shows the same machines as the sums.
func (s *survey) details(sub subject) error {
	s.table("Simulated counts per item: "+sub.name, append([]string{"threads", "nodes"}, countNames...)...)
	for _, threads := range s.threads {
		for _, nodes := range slices.Compact([]int{1, min(maxNodes, threads/2)}) {
			r, err := s.measure(sub, machine{threads, nodes})
			if err != nil {
				return err
			}
			s.breakDown(r, r.counts, strconv.Itoa(threads), strconv.Itoa(nodes))
		}
	}
	return nil
}

// explain returns the places that cause most of an experiment's counts.
func explain(e experiment) (string, error) {
	e.blame = blame{}
	r, err := e.run()
	if err != nil {
		return "", err
	}
	var p page
	title := fmt.Sprintf("Simulated counts per item: %s, %d threads on %d nodes, %d puts and %d gets",
		e.subject.name, e.machine.threads, e.machine.nodes, r.puts, r.gets)
	p.table(title, append([]string{"place"}, countNames...)...)
	p.breakDown(r, r.counts, "all")
	places := e.blame.byPlace()
	worst := slices.SortedFunc(maps.Keys(places), func(a, b string) int {
		return cmp.Or(places[b].sum()-places[a].sum(), cmp.Compare(a, b))
	})
	for _, place := range worst[:min(len(worst), maxPlaces)] {
		p.breakDown(r, places[place], place)
	}
	return p.String(), nil
}
