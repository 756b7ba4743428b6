package testkit

import (
	"errors"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// childVariable names the test that a child process was started for.
const childVariable = "SHOAL_TEST_CHILD"

// InChild runs the current test again in a process of its own, where it calls body and ends the test. In the parent
// it returns what the child printed and how it ended. env is added to the child's environment.
func InChild(t testing.TB, body func(), env ...string) (output string, err error) {
	if os.Getenv(childVariable) == t.Name() {
		body()
		t.SkipNow()
	}
	return runChild(t, env)
}

// PassesInChild is InChild for a test whose verdict is the child's: it passes, fails or is skipped as body is. It
// also fails if the child prints anything but through t, since the library never prints.
func PassesInChild(t testing.TB, body func(), env ...string) {
	t.Helper()
	if os.Getenv(childVariable) == t.Name() {
		body()
		return
	}
	env = append([]string{"GORACE=atexit_sleep_ms=0"}, env...)
	output, err := runChild(t, env, "-test.v", "-test.short="+strconv.FormatBool(testing.Short()))
	switch {
	case err == nil && strings.Contains(output, "--- SKIP: "+t.Name()):
		t.Skip(output)
	case err != nil || !strings.Contains(output, "--- PASS: "+t.Name()):
		t.Fatalf("the child ended with %v, and printed:\n%s", err, output)
	case strings.TrimSpace(linesOfTesting.ReplaceAllString(output, "")) != "":
		t.Fatalf("the child printed something of its own:\n%s", output)
	}
}

// linesOfTesting matches what a test binary prints under -test.v. What a test logs is indented.
var linesOfTesting = regexp.MustCompile(`(?m)^(=== |--- |    |PASS$|coverage: ).*`)

// runChild starts this binary again, for the current test alone.
func runChild(t testing.TB, env []string, flags ...string) (output string, err error) {
	levels := strings.Split(t.Name(), "/")
	for i, name := range levels {
		levels[i] = "^" + regexp.QuoteMeta(name) + "$"
	}
	self, err := os.Executable()
	if err != nil {
		t.Skipf("this platform has no child processes: %v", err)
	}
	flags = append(flags, "-test.run="+strings.Join(levels, "/"), "-test.timeout=2m")
	child := exec.CommandContext(t.Context(), self, flags...)
	child.Env = append(append(os.Environ(), childVariable+"="+t.Name()), env...)
	printed, err := child.CombinedOutput()
	if errors.Is(err, syscall.ENOEXEC) {
		t.Skipf("this program cannot start itself, as under an emulator: %v", err)
	}
	return string(printed), err
}

// RaceIsReported fails the test unless the race detector objects to two goroutines that each make the call that
// prepare returns, with nothing to order them.
func RaceIsReported(t testing.TB, prepare func() (call func())) {
	t.Helper()
	if !Race {
		t.Skip("needs -race")
	}
	output, _ := InChild(t, func() {
		call := prepare()
		Together(t, 2, func(int) { call() })
	}, "GORACE=halt_on_error=1 atexit_sleep_ms=0")
	if !strings.Contains(output, "WARNING: DATA RACE") {
		t.Errorf("two goroutines shared a handle, and no race was reported:\n%s", output)
	}
}
