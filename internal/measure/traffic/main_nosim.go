//go:build !shoalsim

package main

import (
	"fmt"
	"os"
)

func main() {
	fmt.Fprintln(os.Stderr, "traffic needs the simulator: go run -tags shoalsim ./internal/measure/traffic")
	os.Exit(2)
}
