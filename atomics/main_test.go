package atomics

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/leaks"
)

// On js/wasm the runtime keeps a goroutine of its own in handleEvent.
func TestMain(m *testing.M) { leaks.Main(m) }

// scaled returns a number of rounds, or a tenth of it under -short.
func scaled(rounds int) int {
	if testing.Short() {
		return rounds / 10
	}
	return rounds
}

// inChild runs body in a new process of this test binary, with env added to its environment.
func inChild(t *testing.T, body func(*testing.T), env ...string) {
	t.Helper()
	const marker = "SHOAL_TEST_CHILD"
	if os.Getenv(marker) == t.Name() {
		body(t)
		return
	}
	args := []string{"-test.run=^" + strings.ReplaceAll(t.Name(), "/", "$/^") + "$", "-test.v", "-test.timeout=2m"}
	if testing.Short() {
		args = append(args, "-test.short")
	}
	self, err := os.Executable()
	if err != nil {
		t.Skipf("no child processes on %s: %v", runtime.GOOS, err)
	}
	var output strings.Builder
	child := exec.CommandContext(t.Context(), self, args...)
	child.Env = append(append(os.Environ(), marker+"="+t.Name(), "GORACE=atexit_sleep_ms=0"), env...)
	child.Stdout, child.Stderr = &output, &output
	if err := child.Start(); err != nil {
		t.Skipf("this binary cannot start itself, as under an emulator: %v", err)
	}
	err = child.Wait()
	switch {
	case err == nil && strings.Contains(output.String(), "--- SKIP: "+t.Name()):
		t.Skip(output.String())
	case err != nil || !strings.Contains(output.String(), "--- PASS: "+t.Name()):
		t.Fatalf("child: %v\n%s", err, &output)
	}
}
