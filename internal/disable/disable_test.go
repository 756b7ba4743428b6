package disable

import (
	"os"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestKnownWordsDisableOnlyWhatTheyName(t *testing.T) {
	for list, want := range map[string]settings{
		"":                       {},
		" , ,":                   {},
		"membarrier":             {membarrier: true},
		"numa,numa":              {numa: true},
		" numa ,,\tmembarrier, ": {membarrier: true, numa: true},
	} {
		if got := parse(list); got != want {
			t.Errorf("parse(%q) = %+v, want %+v", list, got, want)
		}
	}
}

func TestUnknownWordIsNamedAndDisablesEverything(t *testing.T) {
	for list, word := range map[string]string{
		"membarier":       `"membarier"`,
		"numa, NUMA":      `"NUMA"`,
		"numa membarrier": `"numa membarrier"`,
	} {
		got := parse(list)
		if !got.membarrier || !got.numa || got.err == nil {
			t.Fatalf("parse(%q) = %+v, want everything disabled and an error", list, got)
		}
		for _, part := range []string{variable, word, `"membarrier"`, `"numa"`} {
			if !strings.Contains(got.err.Error(), part) {
				t.Errorf("error %q does not mention %s", got.err, part)
			}
		}
	}
}

func TestVariableIsReadOnce(t *testing.T) {
	want := parse(os.Getenv(variable))
	for _, later := range []string{"typo", ""} {
		if Membarrier() != want.membarrier || NUMA() != want.numa || (Err() == nil) != (want.err == nil) {
			t.Fatalf("got %v, %v, %v, want %+v", Membarrier(), NUMA(), Err(), want)
		}
		t.Setenv(variable, later)
	}
}
