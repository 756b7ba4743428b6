// Publish is the second half of scripts/measure.sh. It turns one measurement into its table in the manual, brings
// the figures that quote it up to date, and redraws the chart that goes with it, if there is one.
//
//	publish DOCS NAME <TRANSCRIPT
//
// In a transcript each command stands on a line that begins with "$ ", and is followed by what it printed. The table
// replaces what lies between <!-- begin NAME --> and <!-- end NAME --> in the pages beneath DOCS, and in the
// README beside it.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/shoal/shoal/internal/measure/workload/report"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: publish DOCS NAME <TRANSCRIPT")
		os.Exit(2)
	}
	if err := publish(os.Args[1], os.Args[2], os.Stdin); err != nil {
		fmt.Fprintf(os.Stderr, "publish: %s: %v\n", os.Args[2], err)
		os.Exit(1)
	}
}

func publish(docs, name string, transcript io.Reader) error {
	layout, ok := layouts[name]
	if !ok {
		return errors.New("no table has that name")
	}
	text, err := io.ReadAll(transcript)
	if err != nil {
		return err
	}
	commands, output := splitTranscript(string(text))
	table, err := layout(output)
	if err != nil {
		return err
	}

	pages, err := readManual(docs)
	if err != nil {
		return err
	}
	// A table may be measured again by itself, so each says where it comes from.
	machine := report.New().Machine
	origin := fmt.Sprintf("# %s, GOMAXPROCS %d, %s\n", machine.CPU, machine.Procs, machine.Go)
	err = errors.Join(pages.replace("machine", "```text\n"+machine.String()+"```\n"),
		pages.replace(name, "```sh\n"+origin+commands+"```\n\n"+table))
	if chart, ok := charts[name]; ok && err == nil {
		var svg string
		if svg, err = chart(output); err == nil {
			err = os.WriteFile(filepath.Join(docs, name+".svg"), []byte(svg), 0o644)
		}
	}
	if err != nil {
		return err
	}
	// A quote of a cell that is gone is reported, but does not cost the measurement.
	return errors.Join(pages.quote(), pages.write())
}

func splitTranscript(transcript string) (commands, output string) {
	var typed, printed strings.Builder
	for line := range strings.Lines(transcript) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			typed.WriteString(command)
		} else {
			printed.WriteString(line)
		}
	}
	return typed.String(), printed.String()
}
