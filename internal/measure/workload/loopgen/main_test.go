package main

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func expectOutdated(t *testing.T, root string, want ...string) {
	t.Helper()
	changes, err := outdated(root)
	var got []string
	for _, path := range slices.Sorted(maps.Keys(changes)) {
		got = append(got, strings.TrimPrefix(path, root+string(filepath.Separator)))
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("go generate ./internal/measure/workload would change %q, want %q (error: %v)", got, want, err)
	}
}

func TestTheLoopsAreCurrent(t *testing.T) {
	root := filepath.Join("..", "..")
	if outputs, _, err := scan(root); len(outputs) == 0 {
		t.Fatalf("found no contender (error: %v)", err)
	}
	expectOutdated(t, root)
}

func write(t *testing.T, root, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(root, name), []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func TestMissingChangedAndLeftOverFilesAreOutdated(t *testing.T) {
	root := t.TempDir()
	for _, step := range []struct {
		file, text string
		want       []string
	}{
		{"a.go", "package p\n//loopgen:loops\ntype a struct{}", []string{"loops_gen.go"}},
		{"a.go", "package p\n//loopgen:loops put=Push\ntype a struct{}", []string{"loops_gen.go"}},
		{"loops_gen.go", banner + "\npackage p // edited", []string{"loops_gen.go"}},
		{"b.go", "//go:build arm\n\npackage p\n//loopgen:loops\ntype b[T any] struct{}", []string{"b_gen.go"}},
		{"b.go", "package p", []string{"b_gen.go"}},
	} {
		write(t, root, step.file, step.text)
		expectOutdated(t, root, step.want...)
		if err := update(root); err != nil {
			t.Fatal(err)
		}
		expectOutdated(t, root)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for source, want := range map[string]string{
		"//loopgen:loops handle\ntype a struct{}": `a.go:2:1: unknown option "handle"`,
		"//loopgen:loops put=\ntype a struct{}":   `unknown option "put="`,
		"//loopgen:loops\nfunc a() {}":            "not in the comment of a type",
	} {
		root := t.TempDir()
		write(t, root, "a.go", "package p\n"+source)
		if err := update(root); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", source, err, want)
		}
	}
}
