//go:build !race && !purego && !shoalsim

package fifo_test

import (
	"path/filepath"
	"regexp"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// The benchmarks import all of shoal, so they would not notice: see package inline.
func TestAProgramThatImportsOnlyFifoInlinesItsCalls(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the compiler")
	}
	program := filepath.Join(t.TempDir(), "alone")
	testkit.GoTool(t, "build", "-o", program, "./testdata/alone")
	code := testkit.GoTool(t, "tool", "objdump", "-s", `^main\.main$`, program)
	for _, slowPath := range []string{"putSlowly", "getSlowly"} {
		if !regexp.MustCompile(`CALL .*\)\.` + slowPath).MatchString(code) {
			t.Errorf("main does not call %s itself, so the fast path was not inlined", slowPath)
		}
	}
	if call := regexp.MustCompile(`CALL .*/(atomics|inline|sched)\..*`).FindString(code); call != "" {
		t.Errorf("not inlined: %s", call)
	}
}
