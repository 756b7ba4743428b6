// Package leaks is the TestMain of every package.
package leaks

import (
	"testing"

	"go.uber.org/goleak"
)

// Main runs the tests, and fails if they leave a goroutine other than the event loop of js/wasm.
func Main(m *testing.M) {
	goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("runtime.handleEvent"))
}
