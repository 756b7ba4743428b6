//go:build shoalsim

package main

import (
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestSimTablesShowEveryPool(t *testing.T) {
	var brief []subject
	for _, s := range subjects {
		s.warmUp = 16
		brief = append(brief, s)
	}
	text, err := tables(brief, brief, brief[:1], []int{2, 4}, realistic)
	if err != nil {
		t.Fatal(err)
	}
	for i, s := range subjects {
		want := 4
		if i == 0 {
			want++ // with slow producers
		}
		if n := strings.Count(text, "\n| "+s.name+" | "); n != want {
			t.Errorf("%s has %d rows, want %d:\n%s", s.name, n, want, text)
		}
	}
	if !strings.Contains(text, "\n| 4 | 2 | ") || strings.Contains(text, "NaN") {
		t.Errorf("want a break-down for 4 threads on 2 nodes, and only numbers:\n%s", text)
	}
}

func TestSimExplainNamesTheSource(t *testing.T) {
	text, err := report(options{explain: mutexSlice.name, machine: machine{2, 1}})
	if err != nil || !strings.Contains(text, "\n| traffic/subjects.go:") {
		t.Errorf("got %v and\n%s\nwant rows that begin in subjects.go", err, text)
	}
}

func TestSimBadFlagsAreNamed(t *testing.T) {
	for want, o := range map[string]options{
		`-explain "heap"`: {explain: "heap", machine: machine{2, 1}},
		"-threads 3":      {explain: "salsa", machine: machine{3, 1}},
		"-threads 66":     {explain: "salsa", machine: machine{66, 1}},
		"-nodes 0":        {explain: "salsa", machine: machine{2, 0}},
		"-nodes 2":        {explain: "salsa", machine: machine{2, 2}},
	} {
		if _, err := report(o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error that names %s", err, want)
		}
	}
}
