//go:build linux && cgo && !purego && !race

package numa_test

import (
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/numa"
)

func TestAStaticProgramGetsTheKernelsErrors(t *testing.T) {
	needKernel(t)
	if testing.Short() {
		t.Skip("links a program")
	}
	must(t, numa.Move(make([]int, 1), numa.Current()))
	output := testkit.GoTool(t, "run", "-ldflags=-s -linkmode=external -extldflags=-static", "./testdata/static")
	if !strings.Contains(output, "mbind: "+unix.EFAULT.Error()) {
		t.Errorf("placing unmapped memory gave:\n%s", output)
	}
}

// A package with cgo makes a program dynamically linked, and keeps the runtime from reporting a deadlock.
func TestOnlyLibnumaBringsCgo(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the go command")
	}
	withCgo := func(args ...string) string {
		args = append([]string{"list", "-deps", "-f", "{{if .CgoFiles}}{{.ImportPath}}{{end}}"}, args...)
		return strings.TrimSpace(testkit.GoTool(t, args...))
	}
	if found := withCgo("../pools"); !strings.Contains(found, "libnuma") {
		t.Errorf("by default pools has cgo in %q, want libnuma", found)
	}
	if found := withCgo("../pools/fifo", "../pools/work", "../stm", "../atomics", "../hazard"); found != "" {
		t.Errorf("packages that place no memory have cgo in:\n%s", found)
	}
	if found := withCgo("-tags=nolibnuma", "../pools/...", "../arena"); found != "" {
		t.Errorf("with the tag nolibnuma there is cgo in:\n%s", found)
	}
}
