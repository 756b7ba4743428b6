// Apidiff prints the incompatible changes from one copy of a module to another. It is the engine of
// golang.org/x/exp/cmd/apidiff on packages that are type-checked from source: that command first compiles both copies,
// which takes ten times as long.
//
//	apidiff OLD NEW
package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: apidiff OLD NEW")
		os.Exit(2)
	}
	before, errBefore := load(os.Args[1])
	after, errAfter := load(os.Args[2])
	err := errors.Join(errBefore, errAfter)
	if err == nil {
		err = apidiff.ModuleChanges(before, after).TextIncompatible(os.Stdout, false)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "apidiff:", err)
		os.Exit(1)
	}
}

// load returns the packages that a user can import from the module in that folder.
func load(dir string) (*apidiff.Module, error) {
	all, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName}, "./...")
	if err != nil {
		return nil, err
	}
	var public []string
	for _, p := range all {
		if p.Name != "main" && !slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			public = append(public, p.PkgPath)
		}
	}
	const fromSource = packages.NeedName | packages.NeedModule | packages.NeedTypes | packages.NeedImports | packages.NeedDeps
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: fromSource}, public...)
	if err != nil {
		return nil, err
	}
	if len(public) == 0 || packages.PrintErrors(loaded) > 0 {
		return nil, fmt.Errorf("%s has no public package, or one that does not build", dir)
	}
	module := &apidiff.Module{Path: loaded[0].Module.Path}
	for _, p := range loaded {
		module.Packages = append(module.Packages, p.Types)
	}
	return module, nil
}
