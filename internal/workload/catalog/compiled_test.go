//go:build linux && amd64 && !race && !purego && !shoalsim

package catalog_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var (
	compiledCall = regexp.MustCompile(`(?m)^ +(\w+\.go):(\d+)\t[^\n]*\tCALL (\S+)`)
	perItemCall  = regexp.MustCompile(`\.(Put|Get|Poll|PutBatch|GetBatch|More)\(`)
	mustInline   = regexp.MustCompile(`/workload\.((Make|Add|Next|Take|ends)\[|Tally\.add\(|\(\*\w+\)\.More\()`)
)

func TestMeasuredLoopsMakeOnlyDirectCalls(t *testing.T) {
	if _, err := exec.LookPath("go"); testing.Short() || err != nil {
		t.Skip("this test builds and disassembles poolbench")
	}
	binary := filepath.Join(t.TempDir(), "poolbench")
	goTool(t, "build", "-buildvcs=false", "-ldflags=-w", "-o", binary, "../../../cmd/poolbench")
	listing := goTool(t, "tool", "objdump", "-s", `^[\w./-]+/internal/workload(/catalog)?\.`, binary)

	steps := 0
	for _, call := range compiledCall.FindAllStringSubmatch(listing, -1) {
		file, line, target := call[1], call[2], call[3]
		switch {
		case strings.HasSuffix(target, ".step(SB)"):
			steps++
		case mustInline.MatchString(target):
			t.Errorf("%s:%s: %s is not inlined", file, line, target)
		case !strings.HasSuffix(target, "(SB)") && perItemCall.MatchString(sourceLine(file, line)):
			t.Errorf("%s:%s: an indirect call for each item", file, line)
		}
	}
	if steps == 0 {
		t.Error("no measured loop was found in the listing")
	}
}

func goTool(t *testing.T, args ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), "go", args...).CombinedOutput()
	if err != nil {
		t.Fatalf("go %q: %v\n%s", args, err, output)
	}
	return string(output)
}

// sourceLine returns a line of the catalog or the engine, or "" for code that was inlined from elsewhere.
func sourceLine(file, line string) string {
	n, _ := strconv.Atoi(line) // it matched \d+
	for _, dir := range []string{".", ".."} {
		source, err := os.ReadFile(filepath.Join(dir, file))
		if lines := strings.Split(string(source), "\n"); err == nil && n >= 1 && n <= len(lines) {
			return lines[n-1]
		}
	}
	return ""
}
