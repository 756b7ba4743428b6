package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A layout makes a Markdown table of what a measurement printed.
type layout func(output string) (string, error)

// layouts has an entry for each table of scripts/measure.sh.
var layouts = map[string]layout{
	"everyday":   bands,
	"nofence":    bands,
	"one-cpu":    bands,
	"64-ps":      bands,
	"lives":      ofBenchmarks(overChannel),
	"costs":      ofBenchmarks(overChannel),
	"selects":    ofBenchmarks(overChannel),
	"crowd":      ofRows(versusChannel(spread)),
	"ordered":    ofRows(byWorkload("fifo")),
	"rivals":     ofRows(byWorkload("shoal")),
	"headline":   ofRows(versusChannel(spread, fences, allocs)),
	"features":   ofRows(versusChannel(spread, fences, allocs)),
	"grid":       ofRows(versusChannel(spread)),
	"latency":    ofRows(latency),
	"length":     ofRows(versusChannel(heapBytes, peakBytes)),
	"builds":     builds("default", "`SHOAL_DISABLE=membarrier`", "`-tags purego`"),
	"papers":     ofRows(versusChannel(spread, steals, fences)),
	"baselines":  ofRows(byWorkload("salsa")),
	"bags":       ofRows(byPool),
	"order":      ofRows(order),
	"order-work": ofRows(order),
	"preference": ofBenchmarks(bySystem("cdma")),
	"sweeps":     ofRows(byPool),
	"traffic":    verbatim,
	"stm":        ofBenchmarks(byCase("shoal")),
	"stm-peers":  ofBenchmarks(byCase("shoal")),
	"stm-sleep":  ofBenchmarks(byCase("shoal")),
	"work":       ofBenchmarks(bySystem("work", "work-2")),
	"map":        ofBenchmarks(bySystem("work")),
	"pgzip":      ofBenchmarks(bySystem("workers-2")),
	"priority":   ofBenchmarks(byCase("scal")),
	"folding":    ofBenchmarks(bySystem("folded")),
}

// verbatim is for a command that prints Markdown itself.
func verbatim(output string) (string, error) {
	if !strings.Contains(output, "|") {
		return "", errors.New("the output holds no table")
	}
	return strings.TrimSpace(output) + "\n", nil
}

// A table collects cells, and keeps rows and columns in the order in which they first came.
type table struct {
	corner        string // the title of the rows' names
	rows, columns []string
	cells         map[[2]string]string
}

func newTable(corner string) *table { return &table{corner: corner, cells: map[[2]string]string{}} }

func (t *table) set(row, column, cell string) {
	t.rows, t.columns = appendNew(t.rows, row), appendNew(t.columns, column)
	t.cells[[2]string{row, column}] = cell
}

func appendNew(names []string, name string) []string {
	if slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}

func (t *table) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "| %s | %s |\n", t.corner, strings.Join(t.columns, " | "))
	fmt.Fprintf(&text, "| --- |%s\n", strings.Repeat(" ---: |", len(t.columns)))
	for _, row := range t.rows {
		fmt.Fprintf(&text, "| %s |", row)
		for _, column := range t.columns {
			cell, ok := t.cells[[2]string{row, column}]
			if !ok {
				cell = "–"
			}
			fmt.Fprintf(&text, " %s |", cell)
		}
		text.WriteString("\n")
	}
	return text.String()
}

// digits formats x with at least so many significant digits, and no exponent.
func digits(x float64, significant int) string {
	if x == 0 || math.IsInf(x, 0) {
		return fmt.Sprint(x)
	}
	return fmt.Sprintf("%.*f", max(0, significant-1-int(math.Floor(math.Log10(math.Abs(x))))), x)
}

func figure(x float64) string { return digits(x, 3) }

// speedup says how many times as fast ours is as theirs, given their times. A loss is in bold.
func speedup(ours, theirs float64) string {
	text := digits(theirs/ours, 2) + "×"
	if theirs/ours < 0.995 { // what rounds to 1 is a tie
		return "**" + text + "**"
	}
	return text
}

// beside returns a time, and after it a ratio.
func beside(time float64, ratio string) string { return figure(time) + " (" + ratio + ")" }
