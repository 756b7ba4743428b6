// Wordfreq prints the most frequent words of all files under a folder, with their counts.
//
//	go run ./examples/wordfreq [-n 20] DIR
//
// One goroutine walks the folder and puts each file's path into a pool. Workers take the paths in whatever order they
// come, and each counts into a map of its own.
//
// A word is a run of Unicode letters with their combining marks, in lower case. Anything else ends it, such as a digit.
// Nothing is normalized, so é and e with a combining accent differ. Words of equal count are sorted by their bytes.
//
// Files are read as UTF-8, or as UTF-16 if they begin with its byte-order mark. One that holds other bytes, or a NUL,
// is named on standard error. It is still counted, and each such byte ends a word.
//
// Symbolic links beneath DIR, pipes and devices are passed over. A file or folder that cannot be read is an error, and
// no counts are printed.
package main

import (
	"bufio"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
)

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

// run is the whole command, and returns its exit status.
func run(args []string, stdout, stderr io.Writer) int {
	flags := flag.NewFlagSet("wordfreq", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		fmt.Fprintln(stderr, "usage: wordfreq [-n words] DIR")
		flags.PrintDefaults()
	}
	top := flags.Uint("n", 20, "print so many `words`; 0 prints all")
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return 0
	case err != nil:
		return 2
	case flags.NArg() != 1:
		fmt.Fprintf(stderr, "wordfreq: want one folder, after any flags; got %q\n", flags.Args())
		flags.Usage()
		return 2
	}

	words, doubts, err := countFolder(context.Background(), flags.Arg(0))
	for _, doubt := range doubts {
		fmt.Fprintf(stderr, "wordfreq: %s; its words may be miscounted unless it is saved as UTF-8\n", doubt)
	}
	if err == nil {
		err = printTop(stdout, words, *top)
	}
	if err != nil {
		fmt.Fprintln(stderr, "wordfreq:", err)
		return 1
	}
	return 0
}

func printTop(stdout io.Writer, words counts, top uint) error {
	ranked := words.ranked()
	if top > 0 {
		ranked = ranked[:min(top, uint(len(ranked)))]
	}
	out := bufio.NewWriter(stdout)
	for _, entry := range ranked {
		fmt.Fprintf(out, "%7d %s\n", entry.count, entry.word)
	}
	return out.Flush()
}
