package testkit

import (
	"testing"

	"go.uber.org/goleak"
)

// Main is the TestMain of every package. It fails if the tests leave a goroutine other than the event loop of js/wasm.
func Main(m *testing.M) {
	goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("runtime.handleEvent"))
}
