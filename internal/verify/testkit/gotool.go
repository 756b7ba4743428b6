package testkit

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// GoTool runs the go command, without the user's GOFLAGS, and returns what it printed. It fails the test if the command
// fails, and skips it if there is none.
func GoTool(t testing.TB, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip(err)
	}
	command := exec.CommandContext(t.Context(), "go", args...)
	command.Env = append(os.Environ(), "GOFLAGS=-buildvcs=false")
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, output)
	}
	return string(output)
}
