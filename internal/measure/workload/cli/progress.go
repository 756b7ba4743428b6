package cli

import (
	"fmt"
	"io"
	"os"
)

// A progress keeps one line on a terminal up to date.
type progress struct {
	w            io.Writer
	begun, total int
	width        int // of the line now shown
}

// newProgress returns a progress that writes nothing unless w is a terminal.
func newProgress(w io.Writer, workloads int) *progress {
	if !isTerminal(w) {
		w = io.Discard
	}
	return &progress{w: w, total: workloads}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(interface{ Stat() (os.FileInfo, error) })
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// begin moves on to the next workload, and returns the function that reports its runs.
func (p *progress) begin(workload string) func(contender string, round int) {
	p.begun++
	place := fmt.Sprintf("[%d/%d] %s", p.begun, p.total, workload)
	p.show(place)
	return func(contender string, round int) {
		stage := "warming up"
		if round > 0 {
			stage = fmt.Sprint("run ", round)
		}
		p.show(fmt.Sprintf("%s %s: %s", place, contender, stage))
	}
}

// show overwrites the line with spaces and returns, which every terminal understands.
func (p *progress) show(line string) {
	fmt.Fprintf(p.w, "\r%-*s\r", p.width, line)
	p.width = len(line)
}

// clear also wipes the "^C" that the terminal may have echoed over the line.
func (p *progress) clear() { p.show("") }
