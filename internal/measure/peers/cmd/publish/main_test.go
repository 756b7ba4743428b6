package main

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/measure/everyday"
	"github.com/shoal/shoal/internal/measure/workload/report"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

const root = "../../../../../"

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// smallManual returns a folder of docs with one page, which has the markers of every table.
func smallManual(t *testing.T, prose string) (docs, page string) {
	docs = filepath.Join(t.TempDir(), "docs")
	page = filepath.Join(docs, "performance.md")
	for _, name := range append(slices.Sorted(maps.Keys(layouts)), "machine") {
		prose += "\n<!-- begin " + name + " -->\n<!-- end " + name + " -->\n"
	}
	if err := errors.Join(os.Mkdir(docs, 0o755), os.WriteFile(page, []byte(prose), 0o644)); err != nil {
		t.Fatal(err)
	}
	return docs, page
}

func realManual(t *testing.T) manual {
	pages, err := readManual(root + "docs")
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

func TestPagesScriptAndLayoutsHaveTheSameTables(t *testing.T) {
	pages, script := realManual(t), read(t, root+"scripts/measure.sh")
	for _, p := range pages {
		for _, marker := range regexp.MustCompile(`(?m)^<!-- begin (\S+) -->`).FindAllStringSubmatch(p.text, -1) {
			if name := marker[1]; layouts[name] == nil && name != "machine" {
				t.Errorf("nothing fills the table %s", name)
			}
		}
	}
	for name := range layouts {
		if err := pages.replace(name, ""); err != nil {
			t.Error(err)
		}
		if !strings.Contains(script, " "+name+")") {
			t.Errorf("the script does not measure %s", name)
		}
	}
}

func TestPagesAreShortAndQuoteTheirTables(t *testing.T) {
	pages := realManual(t)
	if err := pages.quote(); err != nil {
		t.Error(err)
	}
	for _, p := range pages {
		for line := range strings.Lines(p.text) {
			if !strings.Contains(p.saved, line) {
				t.Errorf("%s differs from a table that it quotes; want\n%s", p.path, line)
			}
		}
		if lines := strings.Count(p.text, "\n"); lines > 300 {
			t.Errorf("%s has %d lines: split it", p.path, lines)
		}
	}
}

func TestQuotesFollowTheirTable(t *testing.T) {
	for cell, want := range map[string]string{
		"1:1; chan": "12×", "1:1; shoal": "4.00", "*; shoal": "4.00 to 10.0", "*; chan or lscq": "0.50× to 12×",
		"8:8; chan": "stale", "2:2; chan": "stale",
	} {
		link := `](#x "rivals: ` + cell + `")`
		docs, path := smallManual(t, "[stale"+link)
		err := publish(docs, "rivals", strings.NewReader(rivalsTranscript))
		page := read(t, path)
		if !strings.HasPrefix(page, "["+want+link) || !strings.Contains(page, "| 8:8 |") || (err != nil) != (want == "stale") {
			t.Errorf("%s: want %s, got error %v and\n%s", cell, want, err, page)
		}
	}
}

const rivalsTranscript = `$ peerbench -json
{"results": [
  {"workload": "1:1", "pool": "chan", "ns_per_item": 50, "items_per_second": 2e7},
  {"workload": "1:1", "pool": "shoal", "ns_per_item": 4, "items_per_second": 25e7},
  {"workload": "8:8", "pool": "shoal", "ns_per_item": 10},
  {"workload": "8:8", "pool": "lscq", "ns_per_item": 5}
]}
`

func TestPublishingRewritesATableAndItsChart(t *testing.T) {
	docs, path := smallManual(t, "")
	var pages [2]string
	for i := range pages {
		if err := publish(docs, "rivals", strings.NewReader(rivalsTranscript)); err != nil {
			t.Fatal(err)
		}
		pages[i] = read(t, path)
	}
	const want = "peerbench -json\n```\n\n" +
		"| workload | shoal | chan | lscq |\n| --- | ---: | ---: | ---: |\n" +
		"| 1:1 | 4.00 | 50.0 (12×) | – |\n| 8:8 | 10.0 | – | 5.00 (**0.50×**) |\n\n<!-- end rivals -->"
	if !strings.Contains(pages[0], want) || pages[1] != pages[0] {
		t.Errorf("want the same page twice, with\n%s\ngot\n%s", want, pages[1])
	}
	if svg := read(t, filepath.Join(docs, "rivals.svg")); !strings.Contains(svg, ">250<") {
		t.Errorf("the chart lacks shoal's figure:\n%s", svg)
	}
}

func TestBadTranscriptsChangeNothing(t *testing.T) {
	docs, path := smallManual(t, "")
	before := read(t, path)
	for name, transcript := range map[string]string{
		"nope": rivalsTranscript, "builds": rivalsTranscript, "rivals": "{", "grid": `{"results": []}`,
		"stm": "PASS\n", "priority": "BenchmarkQueue/pool=heap 1 5 ns/op\n", "traffic": "", "everyday": rivalsTranscript,
	} {
		if err := publish(docs, name, strings.NewReader(transcript)); err == nil || read(t, path) != before {
			t.Errorf("%s: got %v, want an error and the page as it was", name, err)
		}
	}
}

func TestBenchmarksBecomeMedians(t *testing.T) {
	all, err := parseBenchmarks(`goos: linux
BenchmarkTree/system=work-2-2  1  900 ns/op  9 ns/item
BenchmarkTree/system=work-2-2  1  100 ns/op  1 ns/item
BenchmarkTree/system=work-2-2  1  200 ns/op  2 ns/item
BenchmarkTree/system=ants-2    1  600 ns/op  6 ns/item
`, 2)
	if err != nil {
		t.Fatal(err)
	}
	got, err := bySystem("work-2")(all)
	const want = "| Tree, work-2 | 2.00 | – |\n| Tree, ants | 6.00 | 3.0× |\n"
	if err != nil || !strings.HasSuffix(got.String(), want) {
		t.Errorf("got %v and\n%v\nwant\n%s", err, got, want)
	}
}

func TestSystemsThatTakeTurnsBecomeColumns(t *testing.T) {
	all, err := parseBenchmarks("BenchmarkBank/goroutines=2-2  15  20 mutex-ns/op  80 shoal-ns/op\n", 2)
	if err != nil {
		t.Fatal(err)
	}
	got, err := byCase("shoal")(all)
	const want = "| Bank, goroutines=2 | 80.0 | 20.0 (**0.25×**) |\n"
	if err != nil || !strings.HasSuffix(got.String(), want) {
		t.Errorf("got %v and\n%v\nwant\n%s", err, got, want)
	}
}

func TestSpecialCasesAreRatiosToTheChannel(t *testing.T) {
	all, err := parseBenchmarks("BenchmarkCosts/request/memory  5  300 chan-B/op  600 fifo-B/op  0.5 fifo-x\n", 1)
	if err != nil {
		t.Fatal(err)
	}
	got, err := overChannel(all)
	const want = "| case | chan | fifo |\n| --- | ---: | ---: |\n| request, memory, B | 300 | 600 (**0.50×**) |\n"
	if err != nil || got.String() != want {
		t.Errorf("got %v and\n%v\nwant\n%s", err, got, want)
	}
}

func TestEverydayReachesTheREADMEAndItsChart(t *testing.T) {
	var suite report.Everyday
	for pool, ratios := range map[string][]float64{"fifo": {2, 32}, "shoal": {0.25, 1}} {
		for i, ratio := range ratios {
			suite.Add([]everyday.Result{{Cell: everyday.Cell{Band: "all", Capacity: 1 + 99*i}, Pool: pool, Ratio: ratio}})
		}
	}
	var transcript bytes.Buffer
	docs, page := smallManual(t, "")
	readme := filepath.Join(docs, "..", "README.md")
	err := errors.Join((&report.Report{Everyday: &suite}).WriteJSON(&transcript),
		os.WriteFile(readme, []byte(read(t, page)), 0o644), publish(docs, "everyday", &transcript))
	const want = "| all | 8.0× | 2.0× | **0.50×** | **0.25×** |\n"
	if err != nil || !strings.Contains(read(t, page), want) || !strings.Contains(read(t, readme), want) {
		t.Fatalf("got %v and\n%s\nwant in both pages\n%s", err, read(t, readme), want)
	}
	if svg := read(t, filepath.Join(docs, "everyday.svg")); !strings.Contains(svg, ">32×<") {
		t.Errorf("the chart's scale does not reach the best cell:\n%s", svg)
	}
}
