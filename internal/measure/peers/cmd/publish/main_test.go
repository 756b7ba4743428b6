package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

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

// copyOfDocs returns a directory with a copy of the real page.
func copyOfDocs(t *testing.T) (docs, page string) {
	docs = t.TempDir()
	page = filepath.Join(docs, "performance.md")
	if err := os.WriteFile(page, []byte(read(t, root+"docs/performance.md")), 0o644); err != nil {
		t.Fatal(err)
	}
	return docs, page
}

func TestPageScriptAndLayoutsHaveTheSameTables(t *testing.T) {
	page, script := read(t, root+"docs/performance.md"), read(t, root+"scripts/measure.sh")
	for name := range layouts {
		if _, err := replace(page, name, ""); err != nil {
			t.Error(err)
		}
		if !strings.Contains(script, " "+name+")") {
			t.Errorf("the script does not measure %s", name)
		}
	}
	for _, marker := range regexp.MustCompile(`<!-- begin (\S+) -->`).FindAllStringSubmatch(page, -1) {
		if name := marker[1]; layouts[name] == nil && name != "machine" {
			t.Errorf("nothing fills the table %s", name)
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
	docs, path := copyOfDocs(t)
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
	docs, path := copyOfDocs(t)
	before := read(t, path)
	for name, transcript := range map[string]string{
		"nope": rivalsTranscript, "builds": rivalsTranscript, "rivals": "{", "grid": `{"results": []}`,
		"stm": "PASS\n", "priority": "BenchmarkQueue/pool=heap 1 5 ns/op\n", "traffic": "",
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
