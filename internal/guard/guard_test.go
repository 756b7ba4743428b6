package guard_test

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestVetReportsACopiedHandle(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil || testing.Short() {
		t.Skip("runs the go command")
	}
	source, err := os.ReadFile("testdata/copies/copies.go")
	if err != nil {
		t.Fatal(err)
	}
	report, _ := exec.CommandContext(t.Context(), "go", "vet", "-copylocks", "./testdata/copies").CombinedOutput()
	copies := 0
	for i, line := range strings.Split(string(source), "\n") {
		if !strings.Contains(line, "*to = *from") {
			continue
		}
		if copies++; !strings.Contains(string(report), fmt.Sprintf("copies.go:%d:", i+1)) {
			t.Errorf("not reported: %s", line)
		}
	}
	if t.Failed() || copies == 0 || strings.Count(string(report), "copies lock value") != copies {
		t.Errorf("for %d copies, go vet printed:\n%s", copies, report)
	}
}
