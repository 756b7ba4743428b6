package main

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/measure/workload/cli"
	"github.com/shoal/shoal/internal/measure/workload/report"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func call(t *testing.T, args string) (status int, stdout, stderr string) {
	var out, complaints strings.Builder
	status = run(t.Context(), strings.Fields("-duration 1us "+args), &out, &complaints)
	return status, out.String(), complaints.String()
}

func TestFlagsChooseWhatIsMeasured(t *testing.T) {
	status, stdout, stderr := call(t, "-suite baselines -workload 1:1,4-alternate -pool salsa-cas,salsa -json")
	var r report.Report
	if err := json.Unmarshal([]byte(stdout), &r); err != nil || status != cli.ExitOK {
		t.Fatalf("status %d, %v: %s", status, err, stderr)
	}
	var got []string
	for _, row := range r.Results {
		got = append(got, row.Workload+" "+row.Pool)
	}
	want := []string{"1:1 salsa-cas", "1:1 salsa", "4-alternate salsa-cas", "4-alternate salsa"}
	if !slices.Equal(got, want) {
		t.Errorf("measured %q, want %q", got, want)
	}
}

func TestEachSuiteHasItsOwnContenders(t *testing.T) {
	for suite, want := range map[string]string{"rivals": "chan shoal fifo mutex", "baselines": "chan shoal fifo salsa"} {
		_, stdout, _ := call(t, "-list -suite "+suite)
		if !strings.Contains(stdout, want) || strings.Contains(stdout, "salsa") == strings.Contains(stdout, "xsync") {
			t.Errorf("want the pools %q and none of the other suite's in:\n%s", want, stdout)
		}
	}
}

func TestMissingMoodycamelIsLeftOutUnlessAskedFor(t *testing.T) {
	t.Setenv("CXX", "no-such-compiler")
	for args, want := range map[string]int{"-workload 1:1": cli.ExitOK, "-pool moodycamel": cli.ExitUsage} {
		status, stdout, stderr := call(t, args)
		if status != want || !strings.Contains(stderr, "no-such-compiler") || strings.Contains(stdout, "moodycamel") {
			t.Errorf("%s: status %d, want %d\n%s%s", args, status, want, stdout, stderr)
		}
	}
}
