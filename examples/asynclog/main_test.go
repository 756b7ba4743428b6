package main

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestCommandAccountsForEveryRecord(t *testing.T) {
	var stdout, stderr strings.Builder
	status := run([]string{"3000"}, &stdout, &stderr)
	want := fmt.Sprintf("dropped %d of 12000 records\n", 12000-strings.Count(stdout.String(), "\n"))
	if status != 0 || stderr.String() != want {
		t.Errorf("status %d and %q, want 0 and %q", status, &stderr, want)
	}
}

func TestCommandFailures(t *testing.T) {
	broken := writerFunc(func([]byte) (int, error) { return 0, io.ErrClosedPipe })
	for args, want := range map[string]struct {
		status   int
		mentions string
	}{
		"":     {2, "usage"},
		"1 2":  {2, "usage"},
		"-1":   {2, "from 0 up"},
		"many": {2, `"many"`},
		"2":    {1, "8 records were not written"},
	} {
		var stderr strings.Builder
		status := run(strings.Fields(args), broken, &stderr)
		if status != want.status || !strings.Contains(stderr.String(), want.mentions) {
			t.Errorf("%q: status %d and %q, want %+v", args, status, &stderr, want)
		}
	}
}
