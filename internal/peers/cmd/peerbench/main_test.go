package main

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/leaks"
	"github.com/shoal/shoal/internal/workload/report"
)

func TestMain(m *testing.M) { leaks.Main(m) }

func call(t *testing.T, args string) (status int, stdout, stderr string) {
	var out, complaints strings.Builder
	status = run(t.Context(), strings.Fields("-duration 1us "+args), &out, &complaints)
	return status, out.String(), complaints.String()
}

func TestFlagsChooseWhatIsMeasured(t *testing.T) {
	status, stdout, stderr := call(t, "-suite baselines -workload 1:1,4-alternate -pool salsa-cas,salsa -json")
	var r report.Report
	if err := json.Unmarshal([]byte(stdout), &r); err != nil || status != exitOK {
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

func TestMissingMoodycamelIsLeftOutUnlessAskedFor(t *testing.T) {
	t.Setenv("CXX", "no-such-compiler")
	for args, want := range map[string]int{"-workload 1:1": exitOK, "-pool moodycamel": exitFailed} {
		status, stdout, stderr := call(t, args)
		if status != want || !strings.Contains(stderr, "no-such-compiler") || strings.Contains(stdout, "moodycamel") {
			t.Errorf("%s: status %d, want %d\n%s%s", args, status, want, stdout, stderr)
		}
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	for _, args := range []string{"-suite nope", "-pool nope", "-workload nope", "-duration -1s", "nope", "-nope"} {
		culprit := args[strings.LastIndex(args, " ")+1:]
		if status, _, stderr := call(t, args); status != exitUsage || !strings.Contains(stderr, culprit) {
			t.Errorf("%s: status %d: %s", args, status, stderr)
		}
	}
}
