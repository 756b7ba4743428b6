package main

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/measure/everyday"
	"github.com/shoal/shoal/internal/measure/workload/cli"
	"github.com/shoal/shoal/internal/measure/workload/report"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// brief returns the arguments, after a duration that makes every run short.
func brief(args ...string) []string { return append([]string{"-duration", "1us"}, args...) }

// succeed returns the output of a command that must end well, and print nothing else.
func succeed(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	status := poolbench.Run(t.Context(), brief(args...), &stdout, &stderr)
	if status != cli.ExitOK || stderr.Len() > 0 {
		t.Fatalf("%q: status %d, stderr %q", args, status, stderr.String())
	}
	return stdout.String()
}

func expectMentions(t *testing.T, text string, mentions ...string) {
	t.Helper()
	for _, mention := range mentions {
		if !strings.Contains(text, mention) {
			t.Errorf("no %q in:\n%s", mention, text)
		}
	}
}

func decode(t *testing.T, text string) (r report.Report) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return r
}

func TestDefaultOutput(t *testing.T) {
	text := strings.Join(strings.Fields(succeed(t, "-cells", "1")), " ")
	expectMentions(t, text, "instructions cas128=", "fence ", "NUMA ", "ns/item items/s ratio", "exactly once")
	for _, name := range []string{"1:1", "1:1-pointer", "1:8", "8:1", "8:8"} {
		expectMentions(t, text, " "+name+" chan ", " "+name+" shoal ", " "+name+" fifo ")
	}
	ahead, _, _ := strings.Cut(text, "headline:")
	for _, band := range everyday.Bands() {
		expectMentions(t, ahead, band.Name+" fifo ", band.Name+" shoal ")
	}
}

func TestEverydayFollowsItsSeed(t *testing.T) {
	got := decode(t, succeed(t, "-json", "-suite", "everyday", "-seed", "7", "-cells", "1", "-pool", "fifo,salsa,chan"))
	cells := everyday.Draw(7, 1)
	if len(got.Results) > 0 || len(got.Everyday.Cells) != 2*len(cells) || len(got.Everyday.Bands) != 2*len(cells) {
		t.Fatalf("got %+v and %+v", got.Results, got.Everyday)
	}
	for i, r := range got.Everyday.Cells {
		if r.Cell != cells[i/2] || r.Pool != []string{"fifo", "chan"}[i%2] {
			t.Errorf("result %d is %+v, want the cell %+v", i, r, cells[i/2])
		}
	}
	expectMentions(t, succeed(t, "-suite", "everyday", "-seed", "7", "-cells", "1"), "-seed 7", cells[3].Name(), "mean")
}

func TestJSON(t *testing.T) {
	text := succeed(t, "-json", "-workload", "1:8,1:1-every100us")
	expectMentions(t, text, `"machine"`, `"ns_per_item"`, `"items_per_second"`, `"ratio"`, `"delay_ns"`,
		`"heavy_fences_per_1000_items"`)
	got := decode(t, text)
	channel, pool := got.Results[0], got.Results[1]
	if got.Machine.Fence == "" || pool.Consumers != 8 || pool.Ratio != channel.NsPerItem/pool.NsPerItem {
		t.Errorf("got %+v", got)
	}
}

func TestFlagsChooseWhatIsMeasured(t *testing.T) {
	for args, want := range map[string]string{
		"-workload 1:1": "headline 1:1 chan, headline 1:1 shoal, headline 1:1 fifo",
		"-workload 4:4 -suite bags -pool salsa,chan,salsa":                   "bags 4:4 salsa, bags 4:4 chan",
		"-workload 8:? -pool sho*":                                           "headline 8:1 shoal, headline 8:8 shoal",
		"-workload ?:? -suite headline -pool chan -producers 2 -consumers 3": "headline 2:3 chan",
		"-workload 1:1 -pool salsa,shoal -capacity 5":                        "headline 1:1-cap5 shoal",
		"-workload 1:1-cap65536 -pool chan -capacity 0":                      "features 1:1 chan",
		"-workload 1-alternate -pool chan -producers 2 -consumers 3":         "papers 2-alternate chan",
		"-workload 1:1 -pool chan -bind node":                                "headline 1:1-bynode chan",
	} {
		var rows []string
		for _, row := range decode(t, succeed(t, strings.Fields("-json "+args)...)).Results {
			rows = append(rows, row.Suite+" "+row.Workload+" "+row.Pool)
		}
		if got := strings.Join(rows, ", "); got != want {
			t.Errorf("%s: measured %q, want %q", args, got, want)
		}
	}
}

func TestListAndHelp(t *testing.T) {
	expectMentions(t, succeed(t, "-list"), "everyday:", "headline:", "grid:", "1000:1000-nohandles-cap1 ", "salsa-over")
	expectMentions(t, succeed(t, "-h"), "usage: poolbench", "-producers n", "-consumers n", "-duration time", "-json")
}

func TestBadArgumentsAreNamed(t *testing.T) {
	for args, mention := range map[string]string{
		"-nonsense":                   "-nonsense",
		"stray":                       `"stray"`,
		"-json stray":                 `"stray"`,
		"-producers":                  "-producers",
		"-producers 0":                `"0" for flag -producers`,
		"-consumers -1":               `"-1" for flag -consumers`,
		"-consumers 9999999999999":    "flag -consumers",
		"-capacity many":              `"many" for flag -capacity`,
		"-duration 0s":                `"0s" for flag -duration`,
		"-duration 5":                 `"5" for flag -duration`,
		"-bind socket":                `"socket" for flag -bind`,
		"-suite headline,none":        `"none" for flag -suite`,
		"-suite=":                     `"" for flag -suite`,
		"-suite grid -workload 1:1":   `"1:1" for flag -workload`,
		"-pool [":                     `"[" for flag -pool`,
		"-pool salsa -capacity 1":     "no pool of -pool",
		"-bind node -producers 9000":  "goroutines to bind",
		"-seed -1":                    `"-1" for flag -seed`,
		"-cells 0":                    `"0" for flag -cells`,
		"-suite everyday -capacity 5": "draws its own",
		"-suite everyday -pool salsa": "draws its own",
		"-list -json":                 "-list and -json",
	} {
		var stdout, stderr strings.Builder
		status := poolbench.Run(t.Context(), strings.Fields(args), &stdout, &stderr)
		if status != cli.ExitUsage || stdout.Len() > 0 {
			t.Errorf("%s: status %d, output %q", args, status, stdout.String())
		}
		expectMentions(t, stderr.String(), mention)
	}
}

// A terminal is a character device that calls onWrite with what it is sent.
type terminal struct {
	fs.FileInfo
	onWrite func(string)
}

func (t terminal) Stat() (fs.FileInfo, error)  { return t, nil }
func (t terminal) Mode() fs.FileMode           { return fs.ModeDevice | fs.ModeCharDevice }
func (t terminal) Write(b []byte) (int, error) { t.onWrite(string(b)); return len(b), nil }

func TestTerminalShowsProgressAndInterruptKeepsFinishedRows(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var shown []string
	screen := terminal{onWrite: func(text string) {
		shown = append(shown, strings.TrimSpace(text))
		if strings.Contains(text, "[2/") {
			interrupt()
		}
	}}
	var stdout strings.Builder
	if status := poolbench.Run(ctx, brief("-json", "-suite", "headline"), &stdout, screen); status != cli.ExitInterrupted {
		t.Errorf("status %d, want %d", status, cli.ExitInterrupted)
	}
	expectMentions(t, strings.Join(shown, "\n"), "1:1 shoal: run 3")
	if last := shown[len(shown)-2:]; !slices.Equal(last, []string{"", "poolbench: interrupted"}) {
		t.Errorf("the terminal ended with %q", last)
	}
	if rows := decode(t, stdout.String()).Results; len(rows) != 3 {
		t.Errorf("got %d rows, want the 3 of the first workload", len(rows))
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space") }

func TestFailedOutputFailsTheCommand(t *testing.T) {
	for _, format := range []string{"-json", "-json=false", "-list"} {
		var stderr strings.Builder
		status := poolbench.Run(t.Context(), brief("-workload", "1:1", format), fullDisk{}, &stderr)
		if status != cli.ExitFailed {
			t.Errorf("%s: status %d, want %d", format, status, cli.ExitFailed)
		}
		expectMentions(t, stderr.String(), "no space")
	}
}
