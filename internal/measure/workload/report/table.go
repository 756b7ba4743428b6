package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/shoal/shoal/internal/measure/workload"
)

// A Table prints each workload's rows as soon as they are measured, so its columns are fixed beforehand.
type Table struct {
	w                        io.Writer
	workloadWidth, poolWidth int
	columns                  []column
}

// NewTable returns a table with the columns that these workloads and contenders need.
func NewTable(w io.Writer, specs []workload.Spec, contenders []workload.Contender) *Table {
	t := &Table{w: w, workloadWidth: len("workload"), poolWidth: len("pool"), columns: slices.Clone(speedColumns)}
	for _, spec := range specs {
		t.workloadWidth = max(t.workloadWidth, len(spec.Name()))
	}
	for _, contender := range contenders {
		t.poolWidth = max(t.poolWidth, len(contender.Name))
	}
	for _, extra := range extraColumns {
		if slices.ContainsFunc(specs, extra.wanted) {
			t.columns = append(t.columns, extra.columns...)
		}
	}
	return t
}

// WriteHeading writes the title and the names of the columns.
func (t *Table) WriteHeading(title string) error {
	_, err := fmt.Fprintf(t.w, "\n%s\n%s", title, t.line("workload", "pool", func(c column) string { return c.title }))
	return err
}

// WriteRows writes a row for each result of one workload.
func (t *Table) WriteRows(spec workload.Spec, results []workload.Result) error {
	var rows strings.Builder
	for _, result := range results {
		rows.WriteString(t.line(spec.Name(), result.Pool, func(c column) string { return c.cell(result) }))
	}
	_, err := io.WriteString(t.w, rows.String())
	return err
}

func (t *Table) line(workloadName, pool string, cell func(column) string) string {
	var line strings.Builder
	fmt.Fprintf(&line, "%-*s  %-*s", t.workloadWidth, workloadName, t.poolWidth, pool)
	for _, c := range t.columns {
		fmt.Fprintf(&line, "  %*s", max(len(c.title), minWidth), cell(c))
	}
	return line.String() + "\n"
}

// Legend explains the tables of these workloads.
func Legend(specs []workload.Spec) string {
	legend := "\nP:C is P producers and C consumers. Figures are medians of alternating runs, and in each\n" +
		"run every item arrived exactly once. A ratio is speed over that of the workload's first row.\n" +
		"steals/1k and fences/1k are steals and heavy fences per 1,000 items.\n" +
		fmt.Sprintf("chan has the pool's capacity, or a buffer of %d where the pool is unbounded.\n",
			workload.RivalCapacity)
	if slices.ContainsFunc(specs, func(s workload.Spec) bool { return s.Cancellable }) {
		legend += "With a cancellable context chan checks it on each call, and selects on it when it must wait.\n"
	}
	if slices.ContainsFunc(specs, func(s workload.Spec) bool { return s.Batch > 0 }) {
		legend += "With batches chan carries slices, which it recycles.\n"
	}
	if slices.ContainsFunc(specs, measuresOrder) {
		legend += "A rank error counts the items held that should have come out first, in a run of its own\n" +
			"where each call is stamped with the cycle counter. An exact queue scores about 1.\n"
	}
	return legend
}
