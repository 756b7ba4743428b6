//go:build (amd64 || arm64) && !race && !purego && !shoalsim

package catalog

import (
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var (
	// compiledCall matches a call in the compiler's listing that the engine's or the catalog's own source makes.
	compiledCall = regexp.MustCompile(`\((.*/internal/workload/.*\.go):(\d+)\)\tCALL\t(.*)`)
	perItemCall  = regexp.MustCompile(`\.(Put|Get|Poll|PutBatch|GetBatch|More)\(`)
	mustInline   = regexp.MustCompile(`/workload\.(Next\[|Take\[|ends\[|tally\.add\(|\(\*(Source|Sink)\)\.More\()`)
)

func TestMeasuredLoopsMakeOnlyDirectCalls(t *testing.T) {
	goTool, err := exec.LookPath("go")
	if testing.Short() || err != nil {
		t.Skip("this test runs the compiler")
	}
	listing, err := exec.CommandContext(t.Context(), goTool, "build", "-trimpath=false", "-gcflags=-S", ".", "..").
		CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%.2000s", err, listing)
	}

	steps := 0
	for _, call := range compiledCall.FindAllStringSubmatch(string(listing), -1) {
		file, line, target := call[1], call[2], strings.TrimSpace(call[3])
		switch {
		case strings.HasSuffix(target, ".step(SB)"):
			steps++
		case mustInline.MatchString(target):
			t.Errorf("%s:%s: %s is not inlined", file, line, target)
		case !strings.HasSuffix(target, "(SB)") && perItemCall.MatchString(sourceLine(t, file, line)):
			t.Errorf("%s:%s: an indirect call for each item", file, line)
		}
	}
	if steps == 0 {
		t.Error("no measured loop was found in the listing")
	}
}

func sourceLine(t *testing.T, file, line string) string {
	t.Helper()
	source, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	n, err := strconv.Atoi(line)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(string(source), "\n")[n-1]
}
