// Publish is the second half of scripts/measure.sh. It turns one measurement into its table in performance.md, and
// redraws the chart that goes with it, if there is one.
//
//	publish DOCS NAME <TRANSCRIPT
//
// In a transcript each command stands on a line that begins with "$ ", and is followed by what it printed. The table
// replaces what lies between <!-- begin NAME --> and <!-- end NAME --> in DOCS/performance.md.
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

	path := filepath.Join(docs, "performance.md")
	old, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	machine := report.New().Machine
	page, err := replace(string(old), "machine", "```text\n"+machine.String()+"```\n")
	if err != nil {
		return err
	}
	// A table may be measured again by itself, so each says where it comes from.
	origin := fmt.Sprintf("# %s, GOMAXPROCS %d, %s\n", machine.CPU, machine.Procs, machine.Go)
	if page, err = replace(page, name, "```sh\n"+origin+commands+"```\n\n"+table); err != nil {
		return err
	}
	if c, ok := charts[name]; ok {
		if err := c.save(filepath.Join(docs, name+".svg"), output); err != nil {
			return err
		}
	}
	return os.WriteFile(path, []byte(page), 0o644)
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

// replace returns the page with new content between the markers of that name.
func replace(page, name, content string) (string, error) {
	begin, end := "<!-- begin "+name+" -->\n", "<!-- end "+name+" -->"
	before, rest, _ := strings.Cut(page, begin)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return "", fmt.Errorf("performance.md lacks the markers %q and %q", begin, end)
	}
	return before + begin + "\n" + content + "\n" + end + after, nil
}
