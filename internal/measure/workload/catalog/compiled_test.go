//go:build linux && amd64 && !race && !purego && !shoalsim

package catalog_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

var (
	compiledCall = regexp.MustCompile(`(?m)^ +(\w+\.go):(\d+)\t[^\n]*\tCALL (\S+)`)
	perItemCall  = regexp.MustCompile(`\.(Put|Get|Poll|PutBatch|GetBatch|More)\(`)
	mustInline   = regexp.MustCompile(`/workload\.((Make|Add|Next|Take|ends)\[|Tally\.add\(|\(\*\w+\)\.More\()`)
)

func TestMeasuredLoopsMakeOnlyDirectCalls(t *testing.T) {
	if testing.Short() {
		t.Skip("this test builds and disassembles poolbench")
	}
	binary := filepath.Join(t.TempDir(), "poolbench")
	testkit.GoTool(t, "build", "-ldflags=-w", "-o", binary, "../../../../cmd/poolbench")
	listing := testkit.GoTool(t, "tool", "objdump", "-s", `^[\w./-]+/internal/measure/workload(/catalog)?\.`, binary)

	steps := 0
	for function := range strings.SplitSeq(listing, "TEXT ") {
		dir := ".." // the engine and the catalog both have a loops_gen.go
		if name, _, _ := strings.Cut(function, "["); strings.Contains(name, "/workload/catalog.") {
			dir = "."
		}
		for _, call := range compiledCall.FindAllStringSubmatch(function, -1) {
			file, line, target := call[1], call[2], call[3]
			switch {
			case strings.HasSuffix(target, ".step(SB)"):
				steps++
			case mustInline.MatchString(target):
				t.Errorf("%s:%s: %s is not inlined", file, line, target)
			case !strings.HasSuffix(target, "(SB)") && perItemCall.MatchString(sourceLine(filepath.Join(dir, file), line)):
				t.Errorf("%s:%s: an indirect call for each item", file, line)
			}
		}
	}
	if steps == 0 {
		t.Error("no measured loop was found in the listing")
	}
}

// sourceLine returns a line of a file, or "" if there is none, as for code that was inlined from elsewhere.
func sourceLine(path, line string) string {
	n, _ := strconv.Atoi(line) // it matched \d+
	source, err := os.ReadFile(path)
	if lines := strings.Split(string(source), "\n"); err == nil && n >= 1 && n <= len(lines) {
		return lines[n-1]
	}
	return ""
}
