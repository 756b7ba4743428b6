package report

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/shoal/shoal/internal/measure/everyday"
)

// Everyday holds the results of the suite of that name.
type Everyday struct {
	Seed  uint64             `json:"seed"`
	Bands []everyday.Summary `json:"bands"`
	Cells []everyday.Result  `json:"cells"`
}

// Add adds the results of one cell.
func (e *Everyday) Add(results []everyday.Result) {
	e.Cells = append(e.Cells, results...)
	e.Bands = everyday.Summarize(e.Cells)
}

// WriteCell writes the results of one cell on a line.
func WriteCell(w io.Writer, results []everyday.Result) error {
	line := fmt.Sprintf("%-42s", results[0].Cell.Name())
	for i, r := range results {
		if line += fmt.Sprintf("  %s %6.1f ns", r.Pool, r.NsPerItem); i > 0 {
			line += fmt.Sprintf(" %5.2fx", r.Ratio)
		}
	}
	_, err := fmt.Fprintln(w, line)
	return err
}

// WriteBands writes a row for each band and each pool but the first, to which the ratios are.
func (e *Everyday) WriteBands(w io.Writer) error {
	var text strings.Builder
	table, rival := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0), e.Bands[0].Pool
	fmt.Fprintf(table, "speed over %s's\tpool\tgeometric mean\tworst\tin\n", rival)
	for _, s := range e.Bands {
		if s.Pool != rival {
			fmt.Fprintf(table, "%s\t%s\t%13.2fx\t%.2fx\t%s\n", s.Band, s.Pool, s.Mean, s.Worst.Ratio, s.Worst.Cell.Name())
		}
	}
	_ = table.Flush() // a Builder does not fail
	_, err := io.WriteString(w, text.String())
	return err
}
