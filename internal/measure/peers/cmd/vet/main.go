// Command vet runs the analyzers of go vet on packages and their tests, which it type-checks from source.
//
// go vet itself first compiles all that they import, for each platform anew. With the generic test suites and the
// standard library, that takes twenty times as long.
package main

import (
	"golang.org/x/tools/go/analysis/multichecker"
	"golang.org/x/tools/go/analysis/suite/vet"
)

func main() { multichecker.Main(vet.Suite...) }
